"""Refusals that lead somewhere: each way out is carried out before it is offered."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from seriation.core.notes import Caution, Notes, silenced
from seriation.errors import InputError
from seriation.io.hints import Account, as_flags

Options = dict[str, Any]
Data = TypeVar("Data")
_MOST_OFFERS, _MOST_COLUMNS, _DEEPEST = 6, 24, 3
_MOST_TRIALS, _FEWEST_TRIALS, _BYTES_TRIED, _BYTES_A_COLUMN = 60, 4, 60_000_000, 5_000


class Undecided(InputError):
    """Options would settle it. ``ways`` are keywords of `read` to add, the likeliest first, and may be lazy."""

    def __init__(self, question: str, ways: Iterable[Options] = ()) -> None:
        super().__init__(question)
        self.ways = ways


class Outcome(NamedTuple):
    """What came of a reading. Two that give the same data have one ``identity``."""

    summary: str
    identity: Hashable
    size: float
    is_contradicted: bool


class Refusal(InputError):
    """``offers`` maps the flags of each reading that works to what it gives."""

    question: str
    offers: dict[str, str]
    account: Account


def with_one_warning(read: Callable[[], Any]) -> Any:
    """The data, with all the doubts about their reading as one warning. A reading that fails raises none."""
    with silenced():
        data = read()
    notes = Notes(note for note in data.notes if not isinstance(note, Caution))
    if doubts := [note for note in data.notes if isinstance(note, Caution)]:
        notes.warn("\n".join(dict.fromkeys(doubts)))
    return replace(data, notes=type(data.notes)(notes))


def read_or_offer(
    read: Callable[[Options, bool], Data],
    given: Options,
    outcome_of: Callable[[Data], Outcome],
    account: Account,
    size: float,
) -> Data:
    """`read` takes the options, and whether this is only a trial. `size` is about how many bytes it must go through."""
    try:
        return with_one_warning(lambda: read(given, False))
    except Undecided as error:
        question, ways = str(error), chain(({"sheet": name} for name in account.unopened), error.ways)
    size += _BYTES_A_COLUMN * (len(account.columns) + 1)
    trials = iter(range(int(max(_FEWEST_TRIALS, min(_MOST_TRIALS, _BYTES_TRIED / size)))))

    def working(options: Options, depth: int) -> Iterator[tuple[Options, Outcome]]:
        """A way that meets a further question goes on through its answers."""
        with suppress(InputError):
            try:
                if next(trials, None) is not None:
                    with silenced():
                        outcome = outcome_of(read(options, True))
                    yield options, outcome
            except Undecided as further:
                for way in islice(further.ways, 4 if depth < _DEEPEST else 0):
                    if (more := _merged(options, way)) != options:
                        yield from working(more, depth + 1)

    found: dict[Hashable, tuple[float, Options, Outcome]] = {}
    for number, way in enumerate(ways):
        # Each sheet gets its turn before any gets a second.
        step = 1.5 if "sheet" in way else 0.4
        for turn, (options, outcome) in enumerate(islice(working(_merged(given, way), 1), 3 - ("sheet" in way))):
            found.setdefault(outcome.identity, (number + step * turn, options, outcome))
        if "sheet" not in way and sum(not outcome.is_contradicted for *_, outcome in found.values()) >= _MOST_OFFERS:
            break
    # A sheet that is tiny beside another is a key or a summary.
    least = max((o.size for _, options, o in found.values() if options.get("sheet") != given.get("sheet")), default=0)
    likeliest = sorted(
        found.values(), key=lambda offer: (offer[2].is_contradicted, 10 * offer[2].size < least, offer[0])
    )
    offers = {
        as_flags(options): " ".join(outcome.summary.split()) + "; other columns disagree" * outcome.is_contradicted
        for turn, (_, options, outcome) in enumerate(likeliest[: _MOST_OFFERS + len(account.sheets)])
        if turn < 3 or not outcome.is_contradicted
    }
    lines = [question, *_shown(account.columns)]
    lines += ["Each of these was tried, and works (in Python, give it as keywords):"] * bool(offers)
    refusal = Refusal("\n".join([*lines, *(f"  {flags}  # {summary}" for flags, summary in offers.items())]))
    refusal.question, refusal.offers, refusal.account = question, offers, account
    raise refusal


def _merged(options: Options, way: Options) -> Options:
    merged = options | way
    for name in way.keys() & options.keys() & {"codes", "where", "ignore"}:
        merged[name] = (
            {**options[name], **way[name]} if isinstance(way[name], Mapping) else [*options[name], *way[name]]
        )
    return merged


def _shown(columns: Sequence[tuple[str, str, list[str]]]) -> list[str]:
    names = [" ".join(heading.split())[:30] or "(no heading)" for heading, _, _ in columns]
    width = max(map(len, names), default=0)
    lines = [
        f"{k + 1:6}  {name:{width}}  {' | '.join(' '.join(cell.split())[:20] for cell in cells)}".rstrip()
        for k, (name, (_, _, cells)) in enumerate(zip(names, columns, strict=True))
    ]
    if len(lines) > _MOST_COLUMNS:
        lines[_MOST_COLUMNS - 5 : -4] = [f"        … {len(lines) - _MOST_COLUMNS + 1:,} more"]
    return ["Its columns, with their first cells:", *lines] if lines else []
