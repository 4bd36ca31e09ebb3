"""How quickly the live page answers. It needs chromium, and a clone's tests."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import mmwrite

from benchmarks.measure import MissingData
from seriation import synthetic
from tests.browsing import CHROMIUM, browser, change_on, served

_SCROLL = """async () => {
  const [grid, times] = [document.querySelector('.grid'), []];
  for (let k = 0; k < 240; k++) {
    grid.scrollBy(43, 60);
    times.push(await new Promise(requestAnimationFrame));
  }
  return times;
}"""


def _changes(page):
    """Seconds from typing each of ten pairs, which the order has 15 places the other way, to the drawn matrix."""
    for k in range(10):
        labels = page.locator(".row .label").all_inner_texts()
        page.get_by_label("A constraint").fill(f"{labels[k + 15]} before {labels[k]}")
        began = time.perf_counter()
        with change_on(page):
            page.keyboard.press("Enter")
        yield time.perf_counter() - began


def answers():
    """The median and the longest time for a change to show, and the frame rate while scrolling"""
    if not CHROMIUM:
        raise MissingData("chromium")
    with tempfile.TemporaryDirectory() as folder, browser() as chromium:
        synthetic.consecutive_ones(500, 150, flips=0.03).data.to_csv(table := Path(folder, "table.csv"))
        for n in (500, 5_000):
            mmwrite(Path(folder, f"{n}.mtx"), synthetic.band(n, 10, noise=0.3, outliers=n // 20).data)
        inputs = {"Münsingen": ["--example", "munsingen"], "0/1 table of 500": [table]}
        for name, arguments in (inputs | {f"Band of {n:,}": [Path(folder, f"{n}.mtx")] for n in (500, 5_000)}).items():
            with served("seriation", *arguments) as address:
                (page := chromium.new_page(viewport={"width": 1366, "height": 768})).goto(address)
                page.locator(".row").first.wait_for()
                page.wait_for_timeout(2_000)  # A person looks first.
                times, frames = list(_changes(page)), np.diff(page.evaluate(_SCROLL))
                page.close()
            yield {
                "Input": name,
                "A change": f"{np.median(times):.2f} s, at most {max(times):.2f}",
                "Scrolling": f"{1_000 / frames.mean():.0f} frames a second, the longest {frames.max():.0f} ms",
            }


TABLES = [answers]
