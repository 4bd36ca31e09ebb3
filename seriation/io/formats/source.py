"""A file's bytes and text, whatever it was compressed or encoded with."""

from __future__ import annotations

import codecs
import copy
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from seriation.core import limits
from seriation.core.notes import Notes
from seriation.errors import InputError, listing
from seriation.io.formats.encodings import likeliest_code_page
from seriation.io.hints import Account, Hints
from seriation.io.offers import Data, Options, Outcome, Undecided, read_or_offer

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Upload(os.PathLike[str]):
    """Stands for the path of a file that is held in memory."""

    name: str
    content: bytes

    def __fspath__(self) -> str:
        return self.name


class Source:
    """A file, or standard input for "-", read once. ``notes`` and ``account`` gather what reading it involved."""

    def __init__(self, path: str | os.PathLike[str], hints: Hints) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
        self.hints, self.notes, self.account = hints, Notes(), Account(options=hints.given())
        self.parsed: dict[Any, Any] = {}
        self.name = "standard input" if path == "-" else os.fspath(path)
        self.suffix = Path(self.name.lower().removesuffix(".gz")).suffix
        try:
            if path == "-":
                self.content = self._within_limit(sys.stdin.buffer)
            elif isinstance(path, Upload):
                self.content = self._within_limit(io.BytesIO(path.content))
            else:
                with open(os.path.expanduser(path), "rb") as file:
                    self.require_size(os.fstat(file.fileno()).st_size)
                    self.content = self._within_limit(file)
            if self.content.startswith(b"\x1f\x8b"):
                self.content = self._within_limit(gzip.GzipFile(fileobj=io.BytesIO(self.content)))
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{self.name} is a damaged gzip file. Fetch or compress it again.") from None
        except OSError as error:
            raise InputError(f"Cannot read {self.name[:200]}: {error.strerror}. Check the path.") from None

    def require_size(self, size: int) -> None:
        instead = "Load it in Python, and pass the array or DataFrame."
        limits.require_at_most(size, limits.FILE_BYTES, f"A file such as {self.name}", instead, "bytes")

    def require_cells(self, cells: float) -> None:
        instead = "Use a long layout, an edge list or a .npy file."
        limits.require_at_most(cells, limits.FILE_CELLS, f"A table such as {self.name}", instead, "cells")

    def read(self, reader: Callable[[Source], Data], outcome_of: Callable[[Data], Outcome]) -> Data:
        """The data, or else a refusal with the options that would give some. Trials share what is ``parsed``."""

        def attempt(options: Options, is_trial: bool) -> Data:
            source = copy.copy(self) if is_trial else self
            if is_trial:
                source.hints, source.notes, source.account = Hints.of(options), Notes(), Account()
            return reader(source)

        return read_or_offer(attempt, self.hints.given(), outcome_of, self.account, len(self.content))

    def sheet_among(self, names: Collection[str], what: str, is_filled: Callable[[str], bool] = bool) -> str:
        """The one that was asked for, by name or by number from 1, or the only one that holds anything."""
        self.account.sheets = list(names)
        if (wanted := self.hints.sheet) is None:
            if len(filled := [name for name in names if len(names) == 1 or is_filled(name)]) < 2:
                return (filled or list(names))[0]
            question = f"{self.name} has the {what}s {listing(filled, 20)}. Choose one with `sheet` (--sheet)."
            raise Undecided(question, [{"sheet": name} for name in filled])
        numbered = {str(k): name for k, name in enumerate(names, start=1)}
        alike = (name for name in names if name.casefold().split() == str(wanted).casefold().split())
        chosen = str(wanted) if str(wanted) in names else numbered.get(str(wanted)) or next(alike, None)
        if chosen is None:
            question = f"{self.name} has no {what} {wanted!r}. Give one of {listing(names, 20)}, or its number from 1."
            raise Undecided(question, [{"sheet": name} for name in names])
        self.account.options["sheet"] = chosen
        return chosen

    def settle_header(self) -> None:
        """For a format that names its columns."""
        if self.hints.header is False:
            raise InputError(f"{self.name} names its own columns, and the names are no data. Drop --no-header.")
        self.hints = replace(self.hints, header=True)

    def refuse_options_but(self, *heeded: str) -> None:
        if idle := [
            name for name in self.hints.given() if name in ("where", "codes", "aliases") and name not in heeded
        ]:
            raise InputError(f"{self.name} is {self.account.format}, to which `{idle[0]}` does not apply. Drop it.")

    def unzipped(self) -> io.BytesIO:
        """A copy of the archive with nothing compressed, so that no parser can inflate more than was declared."""
        if "zip" not in self.parsed:
            packed, self.parsed["zip"] = zipfile.ZipFile(io.BytesIO(self.content)), io.BytesIO()
            self.require_size(sum(entry.file_size for entry in packed.filelist))
            with zipfile.ZipFile(self.parsed["zip"], "w") as plain:
                for name, entry in packed.NameToInfo.items():
                    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise ValueError("it is compressed in an unusual way")
                    plain.writestr(name, packed.open(entry).read(entry.file_size))
        return io.BytesIO(self.parsed["zip"].getvalue())

    def part(self, name: str) -> bytes:
        return zipfile.ZipFile(self.unzipped()).read(name)

    def _within_limit(self, file: Any) -> bytes:
        pieces, size = [], 0
        while piece := file.read(1 << 24):
            self.require_size(size := size + len(piece))
            pieces.append(piece)
        return b"".join(pieces)

    @property
    def is_zip(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")

    @property
    def _is_unmarked_utf16(self) -> bool:
        return 4 * self.content[:4096].count(0) > len(self.content[:4096])

    def opening(self) -> str:
        """The first characters, if the file is text at all, for telling its format."""
        is_marked = self.content.startswith(tuple(mark for mark, _ in _MARKS))
        is_binary = self.is_zip or self.content.startswith((b"\xd0\xcf\x11\xe0", b"PAR1")) or b"\0\0" in self.content
        is_binary |= b"\0" in self.content and not self._is_unmarked_utf16
        return self.text[:5_000] if is_marked or self.hints.encoding or not is_binary else ""

    @cached_property
    def text(self) -> str:
        """The content, with every kind of line end as a newline."""
        encoding = self.hints.encoding or self._encoding()
        try:
            text = self.content.decode(encoding)
        except (UnicodeError, LookupError) as error:
            raise InputError(
                f"Cannot read {self.name} as {encoding} ({error}). Save it as UTF-8, or give its `encoding`."
            ) from None
        if "\0" in text:
            raise InputError(f"{self.name} is not a text file. Save it as CSV or .xlsx.")
        return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")

    def _encoding(self) -> str:
        content = self.content
        for mark, encoding in _MARKS:
            if content.startswith(mark):
                return encoding
        head = content[:4096]
        if self._is_unmarked_utf16:
            return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        try:
            content.decode("utf-8")
        except UnicodeDecodeError as error:
            lenient = content[:1_000_000].decode("utf-8", "replace")
            if len(re.findall("[^\0-\x7f]", lenient)) <= 3 * lenient.count("\ufffd"):
                return self._code_page()
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{self.name} is UTF-8 but for a stray byte in line {line}. Retype it, or give the `encoding`."
            ) from None
        return "utf-8"

    def _code_page(self) -> str:
        encoding, example = likeliest_code_page(self.content)
        self.account.options["encoding"] = encoding
        self.notes.warn(
            f"{self.name} is not UTF-8 and was read as {encoding}, giving {example!r}. "
            "If that is misspelled, give the `encoding` (--encoding)."
        )
        return encoding
