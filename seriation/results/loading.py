"""Opening a stored result: what an ordering and a ranking have in common."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from constraints import ConstraintError, parse, violated
from constraints.rules import Ints, order_of
from seriation.core.notes import Caution
from seriation.errors import InputError, listing
from seriation.io.formats.source import Source
from seriation.io.hints import Hints
from seriation.io.matrix import label_index
from seriation.results.labelling import Labelled
from seriation.results.stored import FORMAT_VERSION, plain

_KINDS = {"two_sum": ("an ordering", "seriation"), "upsets": ("a ranking", "ranking")}


def label_of(stored: Any) -> Hashable:
    """JSON holds a tuple as a list, and a float32 with digits that its constraints do not have."""
    if (
        isinstance(stored, float)
        and len(repr(stored)) > 12
        and abs(stored) < 1e38
        and float(np.float32(stored)) == stored
    ):
        return np.float32(stored)
    return tuple(map(label_of, stored)) if isinstance(stored, list) else stored


class StoredResult:
    """The content of a file whose objective has the given key."""

    def __init__(self, path: Any, objective: str) -> None:
        source = Source(path, Hints())
        self.name = source.name
        try:
            self.content: dict[str, Any] = json.loads(source.text)
        except (ValueError, RecursionError):
            self.content = {}
        if not isinstance(self.content, dict) or "format_version" not in self.content:
            raise InputError(f"{self.name} is not a stored result. Write one with --output FILE.json, or to_dict().")
        if self.content["format_version"] != FORMAT_VERSION:
            raise InputError(f"{self.name} has format version {self.content['format_version']!r}. Upgrade seriation.")
        for key, (kind, package) in _KINDS.items():
            if key != objective and key in self.content:
                raise InputError(f"{self.name} holds {kind}. Open it with {package}.load.")

    @contextmanager
    def checked(self) -> Iterator[dict[str, Any]]:
        try:
            yield self.content
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, IndexError, AttributeError, ConstraintError) as error:
            raise InputError(f"{self.name} is damaged ({type(error).__name__}: {error}). Write it again.") from None

    def mismatch(self, how: str) -> InputError:
        return InputError(f"These are not the data that {self.name} was made from: {how}. Check how they were read.")

    def numbers(self, key: str, labels: Sequence[Hashable]) -> Ints:
        """Where each label that is stored under a key stands among those of the data."""
        number = {str(plain(label)): k for k, label in enumerate(labels)}
        own = {label: k for k, label in enumerate(labels)}
        found = [own.get(label_of(stored), number.get(str(stored), -1)) for stored in self.content[key]]
        if sorted(found) != list(range(len(labels))):
            odd = [stored for stored, k in zip(self.content[key], found, strict=True) if k < 0]
            odd += [labels[k] for k in sorted(set(range(len(labels))) - set(found))]
            raise self.mismatch(f"only one has {listing(odd)}")
        return np.array(found, dtype=np.int64)

    def fields(self, labels: Sequence[Hashable] | None) -> Labelled:
        """Those that every result has. With no `labels` of the data, the items count as given in order."""
        content, written = self.content, [label_of(stored) for stored in self.content["order"]]
        labels = written if labels is None else labels
        indices = self.numbers("order", labels)
        order = [labels[k] for k in indices.tolist()]
        self.labels = dict(zip(written, order, strict=True))
        constraints, broken = (parse("\n".join(content[key])) for key in ("constraints", "broken"))
        if any(constraint.weight is None for constraint in violated(constraints, order)):
            raise InputError(f"The order in {self.name} breaks its own constraints, so it has been edited.")
        indices.flags.writeable = False
        return {
            "order": order,
            "position": pd.Series(order_of(indices) + 1, index=label_index(labels, "item"), name="position"),
            "indices": indices,
            "groups": self.sets("groups"),
            "constraints": constraints,
            "broken": broken,
            "notes": [Caution(note) if note in content.get("warnings", ()) else note for note in content["notes"]],
        }

    def sets(self, key: str) -> list[list[Hashable]]:
        return [[self.labels[label_of(stored)] for stored in members] for members in self.content.get(key, [])]

    def series(self, key: str, position: pd.Series) -> pd.Series:
        is_calendar = isinstance(self.content[key][0], str)
        values = np.array(self.content[key], dtype="datetime64[s]" if is_calendar else float)
        return pd.Series(values[position - 1], position.index, name=key)
