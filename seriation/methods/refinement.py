"""The annealing stage."""

from __future__ import annotations

from seriation.methods.search import Search


def refinement_stage(search: Search, *, is_brief: bool = False) -> None:
    if not search.run.is_out_of_time():
        from seriation.refine.restarts import polish, refine

        work = polish if is_brief else refine
        search.stage("refinement", lambda: [work(search.similarity, search.rounder, search.found, search.run)])
