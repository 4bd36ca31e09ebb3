"""Small files of formats that no library here writes in the ways that the tests need."""

import io
import zipfile

_NAMES = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
ODS = "application/vnd.oasis.opendocument.spreadsheet"


def written(write, **options):
    write(content := io.BytesIO(), **options)
    return content.getvalue()


def ods_cell(text, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods(*rows, attributes=""):
    """A cell is its text, or its whole element."""
    cells = ("".join(c if str(c).startswith("<table") else ods_cell(c) for c in row) for row in rows)
    table = "".join(f"<table:table-row {attributes}>{row}</table:table-row>" for row in cells)
    body = f'<office:body><office:spreadsheet><table:table table:name="S">{table}</table:table></office:spreadsheet>'
    document = f"<office:document-content {_NAMES}>{body}</office:body></office:document-content>"
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", ODS, zipfile.ZIP_STORED)
        archive.writestr("content.xml", document)
    return content.getvalue()
