"""python -m benchmarks [SUITE ...] prints each suite's tables as Markdown."""

import argparse
import importlib
import os
import platform
import warnings

from benchmarks.measure import MissingData

SUITES = [
    "truth",
    "dating",
    "shapes",
    "orders",
    "scale",
    "rankings",
    "leaderboards",
    "prediction",
    "forecasts",
    "paper",
    "relaxations",
    "uncertainty",
    "page",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)}, or SUITE.TABLE; by default all"
    )
    warnings.simplefilter("ignore")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for wanted in parser.parse_args().suites or SUITES:
        suite, _, only = wanted.partition(".")
        for table in importlib.import_module(f"benchmarks.{suite}").TABLES:
            if only in ("", table.__name__):
                print(f"\n## {suite}.{table.__name__}: {table.__doc__}\n", flush=True)
                try:
                    for number, row in enumerate(table()):
                        if number == 0:
                            print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
                        print("|", " | ".join(map(str, row.values())), "|", flush=True)
                except MissingData as missing:
                    print(f"Skipped: needs {missing}.")
