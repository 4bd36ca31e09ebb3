"""Formats that we do not read, so that a refusal can name them."""

from __future__ import annotations

import re

from seriation.errors import InputError
from seriation.io.formats.source import Source

_EXPORT = "Export the table as CSV or .xlsx."
_UNPACK = "Unpack it, and give the table inside."
_FROM_R = "In R, save the table with write.csv."
_OPENINGS = [
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"RD[ABX]\d\n|[AX]\n\x00\x00\x00[\x02\x03]", "an R data file", _FROM_R),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"<stata_dta>", "a Stata file", _EXPORT),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"ARROW1|FEA1", "a Feather (Arrow) file", "Save it as Parquet or CSV."),
    (rb"\x80[\x02-\x05][\x95c}\](]", "a Python pickle, which is not safe to load", _EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", "Give the numbers as CSV or .xlsx."),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", _UNPACK),
    (rb"(?s).{257}ustar[\x00 ]", "a tar archive", _UNPACK),
    (rb"(?s)PK\x03\x04.*word/", "a Word document", _EXPORT),
    (rb"PK\x03\x04", "a zip archive, or a damaged workbook", _UNPACK),
    (rb"\{\\rtf", "an RTF document", _EXPORT),
    (rb"(?i)\s*<(!doctype html|html|table)\b", "an HTML page", _EXPORT),
    (rb"(?i)\s*<(\?xml|graphml|gexf)\b", "an XML document", _EXPORT),
    (rb"(?i)\s*#NEXUS", "a NEXUS file", "Save its distances in PHYLIP format, or as CSV."),
    (rb"(?i)\s*\*(vertices|network)\b", "a Pajek network", "Save it as a list of edges."),
    (rb">[^\r\n]*\r?\n[ACDEFGHIKLMNPQRSTUVWYacgtn-]{20}", "a FASTA file", "Give distances between the sequences."),
    (rb"(?i)[^\r\n]*\r?\n\s*\(\s*\d*[IA]\d+\s*,[^\r\n]*F\d+\.\d", "a CANOCO (Cornell) file", _EXPORT),
]


def refuse_foreign_format(source: Source) -> None:
    opening = source.content[:4096].removeprefix(b"\xef\xbb\xbf")
    for pattern, name, remedy in _OPENINGS:
        if re.match(pattern, opening):
            raise InputError(f"{source.name} is {name}. That format is not read. {remedy}")
