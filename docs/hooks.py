"""Hooks for MkDocs, which add the pages that are made from the source. The rest of the manual stays plain Markdown."""

import importlib
import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File

_CREDITS = "seriation/datasets/SOURCES.md"


def _entries(module):
    """A directive for each public name, with those of its public modules last."""
    members = {name: getattr(module, name) for name in module.__all__}
    for name, member in sorted(members.items(), key=lambda item: inspect.ismodule(item[1])):
        if inspect.ismodule(member):
            yield f"## {module.__name__}.{name}"
            yield from (f"{entry}\n    options:\n      heading_level: 3" for entry in _entries(member))
        elif inspect.isclass(member) or inspect.isfunction(member):
            yield f"::: {member.__module__}.{member.__qualname__}"


def on_files(files, config):
    pages = {"credits.md": (Path(__file__).parents[1] / _CREDITS).read_text(encoding="utf-8")}
    for package in ("seriation", "ranking", "constraints"):
        pages[f"docstrings/{package}.md"] = "\n\n".join([f"# {package}", *_entries(importlib.import_module(package))])
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    return files


def on_page_markdown(markdown, **_):
    return re.sub(rf"\.\./{_CREDITS}", "credits.md", markdown)
