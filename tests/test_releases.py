"""A program written against a release keeps working: each stored interface is still offered."""

import json
import pkgutil
from pathlib import Path

import interface
import pytest

import ranking
import seriation

STORED = Path(__file__).parent / "stored"
RELEASES = sorted(STORED.glob("interface_*.json"))

# Leaving `loss` out now lets a table choose its model. Every value that it took still means what it did.
FREED_DEFAULTS = {("seriation.seriate", "loss")}


def accepts_every_call(new, old):
    def positional(parameters):
        return [name for name, kind, _ in parameters if "POSITIONAL" in kind]

    now = {name: (kind, default) for name, kind, default in new}
    added = now.keys() - {name for name, *_ in old}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(name in now and default in (None, now[name][1]) for name, _, default in old)
        and all(now[name][1] is not None or now[name][0].startswith("VAR") for name in added)
    )


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_offered(path):
    old, new = json.loads(path.read_text()), interface.interface()
    assert not old["names"].keys() - new["names"].keys()
    for name, freed in FREED_DEFAULTS:
        old["names"][name] = [[p, kind, None if p == freed else default] for p, kind, default in old["names"][name]]
    assert not [name for name, then in old["names"].items() if not accepts_every_call(new["names"][name], then)]
    assert all(callable(pkgutil.resolve_name(name)) for name in old["paths"])
    for package, flags in old["flags"].items():
        for flag, values in flags.items():
            assert set(values) <= set(new["flags"][package][flag]), flag


def test_a_changed_signature_is_noticed():
    old = interface.parameters(lambda a, b=1, *, c=2: None)
    assert RELEASES and accepts_every_call(interface.parameters(lambda a, b=1, d=0, *, c=2, e=3: None), old)
    for broken in (lambda b, a, *, c=2: 0, lambda a, b=1: 0, lambda a, b=1, *, c=3: 0, lambda a, b=1, *, c=2, e: 0):
        assert not accepts_every_call(interface.parameters(broken), old)


@pytest.mark.parametrize("path", sorted(STORED.glob("results_*/*.json")), ids=lambda path: path.stem)
def test_every_kind_of_result_that_a_release_wrote_opens_whole(path, tmp_path):
    content, is_ordering = json.loads(path.read_text()), path.name.startswith("ordering")
    load = seriation.load if is_ordering else ranking.load
    data = seriation.read(path.parent / "finds.csv", ignore="year") if is_ordering else path.parent / "games.csv"
    for result in (load(path), load(path, data)):
        assert result.to_dict() == content and result.to_frame()["item"].tolist() == content["order"]
        assert len(result.constraints) == len(content["constraints"])
        result.report(tmp_path / "report.html")
    first, second = result.order[:2]
    more = result.constrain((first, second))
    assert more.position[first] < more.position[second]
