"""Reading constraints from their text form, and from whatever else a caller may hand over."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Set
from datetime import datetime
from typing import Any, NamedTuple

from constraints.dated import Dated, Moment, descending
from constraints.errors import ConstraintError
from constraints.kinds import At, Before, Chain, Constraint, First, Gap, Last, Together, Within

_TOKEN = re.compile(
    r"""(?P<comment>\#(?=\s|$).*)
      | (?P<quoted>"(?:[^"\\]|\\.)*"|“[^”]*”)
      | (?P<mark>[<>{},])
      | (?P<word>[^\s"“<>{},]+)
      | (?P<stray>\S)""",
    re.VERBOSE,
)
_RANGE = re.compile(r"([+-]?\d{1,15})?\.\.([+-]?\d{1,15})?")
_WEIGHT = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|nan")
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_MOMENT = rf"\d{{4}}-\d\d-\d\d(?:t\d\d:\d\d(?::\d\d)?)?|{_NUMBER}"
_DATE = re.compile(rf"({_MOMENT})?(?: ?(\.\.) ?({_MOMENT})?)?(?: ?(?:\+/?-|±) ?({_NUMBER}))?( ?descending)?")
_FORWARD, _BACKWARD = {"before", "<"}, {"after", ">"}
_EXAMPLES = (
    "Write, for example, 'A before B', 'A < {B, C} < D', 'A 2..5 before B', 'A first', 'A at 3', "
    "'A within 2..5', 'together A, B', 'A dated 450..500' or 'A before B weight 2', "
    "with double quotes around a label that holds a comma or a keyword."
)


class _Token(NamedTuple):
    kind: str
    text: str
    space_before: str

    @property
    def key(self) -> str:
        """The token as a keyword or mark. Quoted text is never one."""
        return "" if self.kind == "quoted" else self.text.lower()


def parse(text: str, *, source: str | None = None) -> list[Constraint]:
    """Read constraints, one a line. ``source`` names the file, for error messages.

    >>> parse("Aston Villa before Cardiff  # as in the official table\\nG1 first")
    [Before('Aston Villa', 'Cardiff'), First('G1')]
    """
    if not isinstance(text, str):
        raise ConstraintError(f"parse takes text, not {type(text).__name__}. Read the file first.")
    found = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), start=1):
        line = line.strip()
        if not line or line.startswith("#"):
            continue
        place = f"{source}, line {number}" if source else f"line {number}"
        try:
            found.append(_constraint(_tokens(line), place))
        except ConstraintError as error:
            raise ConstraintError(f"Cannot read {line[:200]!r} ({place}). {error} {_EXAMPLES}") from None
    return found


def _tokens(line: str) -> list[_Token]:
    tokens, end = [], 0
    for match in _TOKEN.finditer(line):
        if match.lastgroup == "stray":
            raise ConstraintError("A quotation mark is not closed.")
        if match.lastgroup != "comment":
            tokens.append(_Token(str(match.lastgroup), match.group(), line[end : match.start()]))
        end = match.end()
    return tokens


def _constraint(tokens: list[_Token], place: str) -> Constraint:
    options: dict[str, Any] = {"source": place}
    keys = [token.key for token in tokens]
    if len(keys) > 3 and keys[-2] == "weight":
        if not _WEIGHT.fullmatch(keys[-1]):
            raise ConstraintError("The word 'weight' must be followed by a number.")
        options["weight"] = float(keys[-1])
        tokens, keys = tokens[:-2], keys[:-2]
    if not (_FORWARD | _BACKWARD).isdisjoint(keys):
        return _sequence(tokens, options)
    if keys[0] == "together":
        return Together(*_labels(_unbraced(tokens[1:])), **options)
    if keys[-1] in ("first", "last"):
        return (First if keys[-1] == "first" else Last)(_label(tokens[:-1]), **options)
    if keys[-2:-1] == ["at"] and re.fullmatch(r"[+-]?\d{1,15}", keys[-1]):
        return At(_label(tokens[:-2]), int(keys[-1]), **options)
    if keys[-2:-1] == ["within"] and (window := _RANGE.fullmatch(keys[-1])) and all(window.groups()):
        return Within(_label(tokens[:-2]), int(window[1]), int(window[2]), **options)
    # Last of all, so that "dated" stays an ordinary word in the labels of every other form.
    if "dated" in keys:
        at = len(keys) - 1 - keys[::-1].index("dated")
        return dated_by_text(_label(tokens[:at]), " ".join(key or "?" for key in keys[at + 1 :]), **options)
    raise ConstraintError("It has none of the known forms.")


def dated_by_text(item: Hashable, text: str, **options: Any) -> Dated:
    """From what follows the word "dated"."""
    if not (found := _DATE.fullmatch(text.strip().lower().replace("−", "-"))) or not (found[1] or found[3]):
        raise ConstraintError("A date is written as 1250, 450..500, 450.., ..500, 1250 +- 30 or 2024-03-01.")
    low, dots, high, error, is_descending = found.groups()
    ends = _moment(low, -math.inf), _moment(high, math.inf) if dots else None
    dated = Dated(item, *ends, error=float(error) if error else None, **options)
    return descending(dated) if is_descending else dated


def _moment(text: str | None, otherwise: float) -> Moment:
    if text is None:
        return otherwise
    try:
        return float(text) if re.fullmatch(_NUMBER, text) else datetime.fromisoformat(text.upper())
    except ValueError:
        raise ConstraintError(f"There is no such day as {text}.") from None


def _sequence(tokens: list[_Token], options: dict[str, Any]) -> Constraint:
    keys = {token.key for token in tokens}
    if keys & _FORWARD and keys & _BACKWARD:
        raise ConstraintError("It mixes 'before' and 'after'.")
    direction = 1 if keys & _FORWARD else -1
    parts = _split(tokens, _FORWARD | _BACKWARD)
    gaps = [part and _RANGE.fullmatch(part[-1].key) for part in parts[:-1]]
    if any(gaps):
        if len(parts) > 2 or not (gap := gaps[0]):
            raise ConstraintError("A gap joins exactly two items.")
        a, b = [_label(parts[0][:-1]), _label(parts[1])][::direction]
        return Gap(a, b, int(gap[1] or 1), int(gap[2]) if gap[2] else None, **options)
    steps = [_step(part) for part in parts][::direction]
    if len(steps) == 2 and not any(isinstance(step, frozenset) for step in steps):
        return Before(steps[0], steps[1], **options)
    return Chain(*steps, **options)


def _split(tokens: list[_Token], separators: set[str]) -> list[list[_Token]]:
    parts: list[list[_Token]] = [[]]
    for token in tokens:
        if token.key in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _unbraced(tokens: list[_Token]) -> list[_Token]:
    return tokens[1:-1] if tokens and tokens[0].key == "{" and tokens[-1].key == "}" else tokens


def _step(tokens: list[_Token]) -> Hashable:
    inside = _unbraced(tokens)
    return _label(tokens) if inside is tokens else frozenset(_labels(inside))


def _labels(tokens: list[_Token]) -> list[str]:
    return [_label(part) for part in _split(tokens, {","})]


def _label(tokens: list[_Token]) -> str:
    if not tokens:
        raise ConstraintError("A label is missing.")
    if len(tokens) == 1 and tokens[0].kind == "quoted":
        text = tokens[0].text
        try:
            return text[1:-1] if text[0] == "“" else json.loads(text, strict=False)
        except ValueError:
            raise ConstraintError(f"In {text}, a backslash must be doubled.") from None
    for token in tokens:
        if token.kind != "word":
            raise ConstraintError(f"{token.text!r} is out of place.")
    return "".join(token.space_before + token.text for token in tokens).lstrip()


def as_constraints(given: Any) -> list[Constraint]:
    """Constraints from text, a directed graph, or an iterable of constraints, pairs and lines."""
    if given is None:
        return []
    if isinstance(given, str):
        return parse(given)
    if isinstance(given, Constraint):
        return [given]
    if hasattr(given, "is_directed"):
        if not given.is_directed():
            raise ConstraintError("An undirected graph does not say what comes first. Use a DiGraph.")
        return [Before(a, b) for a, b in given.edges()]
    if isinstance(given, Mapping) or hasattr(given, "columns") or not isinstance(given, Iterable):
        raise ConstraintError(
            f"Cannot take a {type(given).__name__} as constraints. "
            "Give a list of constraints or (before, after) pairs, a DiGraph, or constraint text."
        )
    if isinstance(given, Set):
        given = sorted(given, key=str)  # A set's own order changes from one process to the next.
    return [constraint for entry in given for constraint in _entry(entry)]


def _entry(entry: Any) -> list[Constraint]:
    if isinstance(entry, Constraint):
        return [entry]
    if isinstance(entry, str):
        return parse(entry)
    pair = entry.tolist() if hasattr(entry, "tolist") else entry
    if isinstance(pair, tuple | list) and len(pair) == 2:
        return [Before(pair[0], pair[1])]
    raise ConstraintError(
        f"{entry!r} is not a constraint. Give a list of (before, after) pairs, or of Before, Chain and so on."
    )
