"""A file's bytes and text, whatever it was compressed or encoded with, and the hints on how to read it."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from seriation.core import limits
from seriation.core.notes import Notes
from seriation.errors import InputError, require_choice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "mac_roman"]


@dataclass(frozen=True)
class Hints:
    """What a user may settle about a file, where detection would have to guess. See docs/inputs.md."""

    layout: str = "auto"
    columns: Mapping[str, Any] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    sheet: str | int | None = None
    transpose: bool = False
    header: bool | None = None
    row_labels: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, hints: Mapping[str, Any]) -> Hints:
        for name in hints:
            require_choice("option", name, [f.name for f in fields(cls)])
        checked = cls(**{**hints, "ignore": [ignore] if isinstance(ignore := hints.get("ignore", ()), str) else ignore})
        if checked.decimal is not None:
            require_choice("decimal mark", checked.decimal, (".", ","))
        if checked.delimiter is not None and (len(checked.delimiter) != 1 or checked.delimiter in '"\r\n'):
            raise InputError(f"The delimiter must be one character, such as ';', not {checked.delimiter!r}.")
        if not isinstance(checked.columns, Mapping):
            raise InputError("`columns` gives each role its column, as in {'item': 'Grave', 'feature': 'Type'}.")
        return checked


class Source:
    """A file, or standard input for "-", read once. ``notes`` gathers what reading it involved."""

    def __init__(self, path: str | os.PathLike[str], hints: Hints) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
        self.hints, self.notes = hints, Notes()
        self.name = "standard input" if path == "-" else os.fspath(path)
        self.suffix = Path(self.name.lower().removesuffix(".gz")).suffix
        try:
            if path == "-":
                self.content = self._within_limit(sys.stdin.buffer)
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
        if self.content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{self.name} is an old or encrypted Excel file. Save it as .xlsx or CSV.")

    def require_size(self, size: int) -> None:
        instead = "Load it in Python, and pass the array or DataFrame."
        limits.require_at_most(size, limits.FILE_BYTES, f"A file such as {self.name}", instead, "bytes")

    def _within_limit(self, file: Any) -> bytes:
        pieces, size = [], 0
        while piece := file.read(1 << 24):
            self.require_size(size := size + len(piece))
            pieces.append(piece)
        return b"".join(pieces)

    @property
    def is_zip(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")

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
        if 4 * head.count(0) > len(head):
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
        words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", self.content[:1_000_000]) or [b""]
        sample = b" ".join(list(dict.fromkeys(words))[:500])
        # On a few names, a statistical guess does worse than the look of the commonest code pages.
        if not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}", sample):
            encoding = "cp1252"
        elif all(re.fullmatch(rb"[\xc0-\xff\xa8][\xe0-\xff\xb8]*", word) for word in words[:50]):
            encoding = "cp1251"
        else:
            from charset_normalizer import from_bytes

            best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
            encoding = best.encoding if best else "cp1252"
        example = words[0][:40].decode(encoding, "replace")
        self.notes.warn(
            f"{self.name} is not UTF-8 and was read as {encoding}, giving {example!r}. "
            "If that is misspelled, give the `encoding` (--encoding)."
        )
        return encoding
