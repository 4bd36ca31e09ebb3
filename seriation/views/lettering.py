"""Fonts for labels in any script. matplotlib's own has no Chinese, Japanese or Korean, and would draw boxes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, wraps
from typing import Any, ParamSpec

import numpy as np

from seriation.core.notes import warn
from seriation.errors import listing

_Arguments = ParamSpec("_Arguments")


def lettered(draw: Callable[_Arguments, Any]) -> Callable[_Arguments, Any]:
    """Make a function that returns axes give their text the fonts that it needs, or warn that there are none."""

    @wraps(draw)
    def drawn(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Any:
        from matplotlib.text import Text

        axes = draw(*arguments, **options)
        texts = [text for ax in np.ravel(axes) for text in ax.findobj(Text) if not text.get_text().isascii()]
        if texts:
            families, missing = _families_for(frozenset("".join(text.get_text() for text in texts)) - {"\n"})
            for text in texts:
                text.set_fontfamily([*text.get_fontfamily(), *families])
            if missing:
                warn(
                    f"No installed font has {listing(sorted(missing))}, so the picture shows boxes in their place. "
                    "Install a font for that script, such as Noto Sans CJK."
                )
        return axes

    return drawn


def _families_for(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Further families to fall back on, and the characters that none has."""
    from matplotlib import font_manager

    usual = font_manager.findfont(font_manager.FontProperties())
    missing, families = set(characters - _glyphs(usual)), []
    for path in _installed() if missing else ():
        if not missing.isdisjoint(_glyphs(path)):
            with suppress(RuntimeError, OSError):
                # matplotlib's own list is as old as its first run, and may lack the font.
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                missing -= _glyphs(path)
        if not missing:
            break
    return families, missing


def _installed() -> Iterator[str]:
    """Plain sans-serif fonts come first. A last-resort font has only boxes."""
    from matplotlib import font_manager

    paths = sorted(font_manager.findSystemFonts(), key=lambda p: ("Sans" not in p, "Bold" in p, "CJK" not in p, p))
    return (path for path in paths if "LastResort" not in path)


@cache
def _glyphs(path: str) -> frozenset[str]:
    from matplotlib import font_manager

    try:
        return frozenset(map(chr, font_manager.get_font(path).get_charmap()))
    except (RuntimeError, OSError):  # Such as a font of coloured bitmaps.
        return frozenset()
