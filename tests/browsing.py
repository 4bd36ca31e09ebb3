"""A command that serves its page, and a browser to drive. The benchmarks use these too."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@contextmanager
def served(package, *arguments):
    """The address of the page. Ctrl-C must then stop the command cleanly."""
    command = [sys.executable, "-m", package, *map(str, arguments), "--explore", "--no-browser", "--quiet"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
            try:
                rest = process.communicate(timeout=60)
            finally:
                process.kill()
        assert (process.returncode, *rest) == (0, "", "")


@contextmanager
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def change_on(page):
    """Wait until what is done inside has been solved and drawn."""
    before = page.locator(".seriation-page").get_attribute("data-version")
    yield
    is_drawn = "(document.querySelector('.seriation-page .grid').ariaBusy !== 'true')"
    version = "document.querySelector('.seriation-page').dataset.version"
    page.wait_for_function(f"() => !['', '{before}'].includes({version}) && {is_drawn}")
