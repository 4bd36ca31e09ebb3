"""What a release offers to programs, as plain data. `python tests/interface.py` prints it, to be stored."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re

MODULES = [
    "constraints",
    "seriation",
    "seriation.datasets",
    "seriation.plots",
    "seriation.synthetic",
    "ranking",
    "ranking.metrics",
    "ranking.plots",
    "ranking.synthetic",
]
PATHS = ["seriation.cli:main", "ranking.cli:main", "seriation.errors:InputError", "seriation.errors:SeriationWarning"]
# Only the library makes these, so their constructors are not offered.
RETURNED = ["Ordering", "Ranking", "Relaxation", "Stability", "Comparisons"]


def parameters(function):
    """Each parameter's name, kind, and default if it has one."""

    def default(value):
        return None if value is inspect.Parameter.empty else re.sub(r" at 0x\w+", "", repr(value))

    return [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = {name for name in [*dir(kind), *fields] if not name.startswith("_")} - {*dir(tuple), *dir(Exception)}
    return {name: parameters(m) if callable(m := getattr(kind, name, None)) else [] for name in sorted(names)}


def names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            is_called = inspect.isfunction(value) or (is_class and inspect.isfunction(value.__init__))
            found[path] = parameters(value) if is_called and name not in RETURNED else []
            if is_class:
                found |= {f"{path}.{member}": arguments for member, arguments in members(value).items()}
    return found


def flags(package):
    """Each flag of a command, with the values that it lists when it is given a wrong one."""

    def said(*arguments):
        with contextlib.redirect_stdout(text := io.StringIO()), contextlib.redirect_stderr(text):  # noqa: SIM117
            with contextlib.suppress(SystemExit):
                importlib.import_module(f"{package}.cli").main(arguments)
        return text.getvalue()

    offered = re.findall(r"(?<![\w-])--[a-z-]+", said("--help").partition("\n\n")[0])
    choices = {flag: re.search(r"choose from (.*)\)", said(flag, "?", "--help")) for flag in sorted(offered)}
    return {flag: re.findall(r"[\w-]+", listed[1]) if listed else [] for flag, listed in choices.items()}


def interface():
    return {
        "names": names(),
        "paths": PATHS,
        "flags": {package: flags(package) for package in ("seriation", "ranking")},
    }


if __name__ == "__main__":
    # One name a line, so that the stored file can be read and compared.
    print(re.sub(r"\n {3,}|\n  (?=[\]}])", "", json.dumps(interface(), indent=1)))
