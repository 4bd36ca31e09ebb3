"""The annealing stage."""

from __future__ import annotations

from seriation.methods.search import Search


def refinement_stage(search: Search) -> None:
    if not search.run.is_out_of_time():
        from seriation.refine.restarts import refine

        search.stage("refinement", lambda: [refine(search.similarity, search.rounder, search.found, search.run)])
