"""A file's bytes and text, whatever it was compressed or encoded with."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from seriation.core import limits
from seriation.core.notes import Notes
from seriation.errors import InputError
from seriation.io.formats.encodings import likeliest_code_page
from seriation.io.hints import Account, Hints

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
        self.has_ragged_rows = False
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
