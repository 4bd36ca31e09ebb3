"""PrefLib's files of votes: .soc, .soi, .toc and .toi."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pandas as pd

from ranking.io.games import Games, from_contests
from seriation.errors import InputError, counted
from seriation.io.formats.source import Source

_STEP = r"\s*+(?:\d{1,9}|\{[\d\s,]*\})\s*+"
_VOTE = re.compile(rf"(\d{{1,12}})\s*:((?:{_STEP},)*+{_STEP}|\s*)", re.ASCII)
_NAME = re.compile(r"(?im)^#[ \t]*alternative name\s+(\d{1,9})\s*:(.*)$")


def is_preflib(source: Source) -> bool:
    return source.suffix in (".soc", ".soi", ".toc", ".toi") or bool(_NAME.search(source.opening()))


def read_preflib(source: Source) -> Games:
    """A vote compares only the alternatives that it lists."""
    source.account.format = "PrefLib"
    source.refuse_options_but("aliases", "encoding")
    names = {int(number): name.strip() or number for number, name in _NAME.findall(source.text)}
    number = {alternative: k for k, alternative in enumerate(names)}
    rows = []
    voters: list[float] = []
    for line_number, line in enumerate(map(str.strip, source.text.split("\n")), start=1):
        if not line or line.startswith("#"):
            continue
        where = f"line {line_number} of {source.name}"
        if not (vote := _VOTE.fullmatch(line)):
            raise InputError(f"Cannot read {line[:60]!r} in {where}. A vote is written '12: 3, {{1, 2}}, 4'.")
        for place, step in enumerate(re.findall(r"\{.*?\}|\d+", vote[2])):
            for alternative in map(int, re.findall(r"\d{1,12}", step)):
                if names and alternative not in names:
                    raise InputError(f"The alternative {alternative} in {where} has no name in the header. Add it.")
                rows.append((len(voters), number.setdefault(alternative, len(number)), place))
        voters.append(float(vote[1]))
    declared = re.search(r"(?im)^#\s*number voters\s*:\s*(\d{1,12})", source.text)
    if declared and int(declared[1]) != sum(voters):
        source.notes.warn(f"{source.name} declares {int(declared[1]):,} voters but lists {sum(voters):,.0f}.")
    uses = Counter(names.values())
    labels = [names[k] if uses[names.get(k, "")] == 1 else f"{names.get(k, '')} {k}".strip() for k in number]
    event, item, places = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    aliases = {str(old): str(new) for old, new in source.hints.aliases.items()}
    merged, names_left = pd.factorize(np.array([aliases.get(label, label) for label in labels], dtype=object))
    labels, item = names_left.tolist(), merged[item]
    origin = f"from {counted(sum(voters), 'vote')}, each comparing the alternatives that it lists"
    return from_contests(labels, event, item, places, np.array(voters), origin=origin, notes=source.notes)
