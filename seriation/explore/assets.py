"""The files of the page."""

from __future__ import annotations

from pathlib import Path

_FOLDER = Path(__file__).parent
_SCRIPTS = ("dom", "tiles", "grid", "page", "start")


def asset(name: str) -> str:
    """A notebook loads the script as text, which can import nothing, so page.js is its parts joined in order."""
    paths = [_FOLDER / "script" / f"{part}.js" for part in _SCRIPTS] if name == "page.js" else [_FOLDER / name]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
