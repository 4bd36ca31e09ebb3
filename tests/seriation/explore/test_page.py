"""The whole journey, in a browser."""

import io
import os
import shlex
import socket
import subprocess
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from browsing import CHROMIUM, browser, change_on, served
from playwright.sync_api import expect
from scipy.io import mmwrite

import seriation
from seriation.cli import main

if not CHROMIUM and not os.environ.get("CI"):
    pytest.skip("The page's tests need chromium on the PATH.", allow_module_level=True)

expect.set_options(timeout=120_000)


@pytest.fixture
def page():
    with browser() as chromium:
        page, faults = chromium.new_page(viewport={"width": 1366, "height": 1300}), []
        page.set_default_timeout(120_000)
        page.on("pageerror", faults.append)
        yield page
        assert not [fault for fault in faults if "/lab/" not in page.url], faults


def shown(page):
    return page.locator(".row .label").all_inner_texts()


def row(page, label):
    return page.locator(".row").get_by_text(label, exact=True)


def lines(page, kind=""):
    return page.locator(f".lines li{kind} .text").all_inner_texts()


def typed(page, text):
    page.get_by_label("A constraint").fill(text)
    page.keyboard.press("Enter")


def saved(page, what, folder):
    with page.expect_download() as download:
        page.get_by_label(f"Save {what}").click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_a_dropped_file_to_saved_work(page, tmp_path, monkeypatch):
    graves = seriation.datasets.load("munsingen").sample(frac=1, random_state=0).rename_axis("grave")
    graves.assign(phase=["early", "late", "<b>x</b>"] * 19 + ["?", "?"]).to_csv(tmp_path / "graves.csv")
    with served("seriation") as address:
        page.goto(address)
        expect(page.get_by_text("Drop a file")).to_be_visible()
        make = "text => { const d = new DataTransfer(); d.items.add(new File([text], 'graves.csv')); return d; }"
        dropped = page.evaluate_handle(make, (tmp_path / "graves.csv").read_text())
        with change_on(page):
            page.dispatch_event(".seriation-page", "drop", {"dataTransfer": dropped})
        assert shown(page) == seriation.seriate(graves).order
        assert "<b>x</b>" in page.locator(".row .extra").all_inner_texts() and not page.locator(".row b").count()
        assert page.locator(".heading").count() > 30

        page.get_by_label(f"Role of {graves.columns[4]}", exact=True).select_option("ignored")
        with change_on(page):
            page.get_by_role("button", name="Read again").click()
        expect(page.get_by_text("Format:")).to_contain_text("69 features")

        first, last = shown(page)[0], shown(page)[-1]
        with change_on(page):
            typed(page, f"{first} before {last}")
        low, high = shown(page)[20], shown(page)[8]
        with change_on(page):
            row(page, low).drag_to(row(page, high))
        assert lines(page)[0] == f"{low} before {high}" and shown(page).index(low) < shown(page).index(high)
        expect(page.locator(".status")).to_contain_text("moved, most of all")
        expect(page.locator(".row.current .label")).to_have_text(low)
        good, count = shown(page), len(lines(page))

        with change_on(page):
            typed(page, f"{high} before {low}")
        assert (
            set(lines(page, ".conflict")) == {f"{low} before {high}", f"{high} before {low}"}
            and shown(page)[:40] == good[:40]
        )
        with change_on(page):
            page.get_by_label(f"Soften {high} before {low}").click()
        assert page.get_by_label(f"Harden {high} before {low}").inner_text() == "Harden"
        assert not lines(page, ".conflict") and page.get_by_text("gave way", exact=True).count() == 1
        with change_on(page):
            page.get_by_role("checkbox").first.click()
        assert len(lines(page, ".off")) == 1
        with change_on(page):
            page.get_by_label(f"Remove {first} before {last}").click()
        with change_on(page):
            page.get_by_role("button", name="Undo").click()
        typed(page, "G1 before G600")
        expect(page.get_by_role("alert")).to_contain_text("Unknown item 'G600'")
        assert len(lines(page)) == count + 1

        with change_on(page):
            page.get_by_role("button", name="Find intervals").click()
        answer = page.locator(".questions button").nth(1).inner_text()
        assert "95%" in page.locator(".corner").inner_text()
        with change_on(page):
            page.locator(".questions button").nth(1).click()
        before = shown(page), lines(page)
        page.reload()
        expect(page.locator(".lines li")).to_have_count(count + 2)
        assert (shown(page), lines(page)) == before and lines(page)[0] == answer

        files = {what: saved(page, what, tmp_path) for what in ("Order", "Constraints", "JSON", "Report")}
        assert shown(page) == pd.read_csv(files["Order"])["item"].tolist() == seriation.load(files["JSON"]).order
        assert "The data in order" in files["Report"].read_text()
        monkeypatch.chdir(tmp_path)
        with redirect_stdout(printed := io.StringIO()):
            assert main(shlex.split(page.locator("code").inner_text())[1:]) == 0
        assert pd.read_csv(io.StringIO(printed.getvalue()))["item"].tolist() == shown(page)


def test_a_wide_table_opens_whole_and_a_first_drag_keeps_its_row_in_sight(page, tmp_path):
    table = pd.DataFrame(seriation.synthetic.consecutive_ones(200, 300).data.astype(int))
    table.rename(index="pit {}".format, columns="type {}".format).rename_axis("pit").to_csv(path := tmp_path / "a.csv")
    with served("seriation", path) as address:
        page.goto(address)
        expect(page.locator(".row").first).to_be_visible()
        assert page.locator(".grid").evaluate("grid => grid.scrollWidth <= grid.clientWidth")
        moved, target = shown(page)[40], shown(page)[10]
        with change_on(page):
            row(page, moved).drag_to(row(page, target))
        expect(page.locator(".row.current .label")).to_have_text(moved)
        assert shown(page).index(moved) < 20


def test_a_ranking_by_keyboard_alone(page):
    def press(*keys):
        with change_on(page):
            for key in keys:
                page.keyboard.press(key)

    with served("ranking", "--example", "premier-league", "--before", "Wigan", "Stoke") as address:
        page.goto(address)
        expect(page.locator(".row")).to_have_count(20)
        start = shown(page)
        for _ in range(20):
            if not page.locator(".grid:focus").count():
                page.keyboard.press("Tab")
        press("ArrowDown", "ArrowDown", "ArrowDown", "m", "ArrowUp", "ArrowUp", "Enter")
        assert lines(page)[0] == f"{start[3]} before {start[1]}"
        press("Home", "p")
        press("End", "Space", "Home", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "Space", "g")
        assert lines(page)[1] == f"{start[0]} at 1" and lines(page)[0].startswith("together")
        press("Control+z")
        page.keyboard.type("/readi")
        press("Escape", "f")
        assert set(lines(page, ".conflict")) == {"Reading first", f"{start[0]} at 1"}
        press("u")
        assert lines(page)[-1] == "Wigan before Stoke" and len(lines(page)) == 3


def test_a_file_that_is_refused_can_be_explained(page, tmp_path):
    (path := tmp_path / "votes.csv").write_text("p,q,r\nAsh,Elm,7\nElm,Oak,3\nAsh,Oak,4\n")
    with served("ranking", path) as address:
        page.goto(address)
        expect(page.get_by_role("alert")).to_be_visible()
        for column, role in zip("pqr", ("loser", "winner", "count"), strict=True):
            page.get_by_label(f"Role of {column}").select_option(role)
        with change_on(page):
            page.get_by_role("button", name="Read again").click()
        assert shown(page) == ["Oak", "Elm", "Ash"]


def test_a_long_order_is_searched_and_zoomed_and_long_work_is_cancelled(page, tmp_path):
    mmwrite(path := tmp_path / "band.mtx", seriation.synthetic.band(5_000, 10).data)
    with served("seriation", path) as address:
        page.goto(address)
        expect(page.locator(".row").first).to_be_visible()
        page.get_by_label("Find an item").fill("4321")
        expect(page.locator(".row.current .label")).to_have_text("4321")
        page.get_by_role("button", name="Fit").click()
        expect(page.locator(".grid")).to_have_attribute("aria-busy", "false")
        assert page.locator(".row").count() < 150 and int(page.locator(".row .place").last.inner_text()) > 4_800
        touched = shown(page)[30]
        row(page, touched).click()
        expect(page.locator(".row.current .label")).to_have_text(touched)
        page.get_by_label("Find an item").fill("1234")
        with change_on(page):
            page.get_by_role("button", name="Pin").click()
        assert lines(page)[0].startswith("1234 at")
        page.get_by_role("button", name="Find intervals").click()
        expect(page.get_by_label("Progress")).to_be_visible()
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_label("Progress")).to_be_hidden()
        assert not page.locator(".questions li").count()


def test_the_notebook_view_hands_its_work_to_python(page, tmp_path):
    cells = [
        "import seriation\ntests = seriation.datasets.load('psych24').iloc[:6, :6]\n"
        "view = seriation.seriate(tests, labels='uvwxyz').explore()\nview",
        "print('now', view.result.order[0], view.constraints)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "view.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders, stderr=subprocess.DEVNULL) as lab:
        try:
            while lab.poll() is None and socket.socket().connect_ex(("127.0.0.1", port)):
                time.sleep(0.2)
            page.goto(f"http://127.0.0.1:{port}/lab/tree/view.ipynb?token=test")
            expect(page.locator(".jp-StatusBar-Left")).to_contain_text("Idle")
            # JupyterLab drops a request that comes while it is still connecting.
            for _ in range(30):
                if not page.locator(".jp-InputPrompt").first.inner_text().strip("[ ]:"):
                    page.locator(".jp-Cell .cm-content").first.click()
                    page.keyboard.press("Control+Enter")
                    page.wait_for_timeout(2_000)
            expect(page.locator(".row")).to_have_count(6)
            middle = shown(page)[3]
            with change_on(page):
                row(page, middle).click()
                page.keyboard.press("f")
            page.locator(".jp-Cell .cm-content").last.click()
            page.keyboard.press("Control+Enter")
            expect(page.locator(".jp-OutputArea-output").last).to_have_text(f"now {middle} [First('{middle}')]")
            assert saved(page, "Constraints", tmp_path).read_text() == f"{middle} first\n"
        finally:
            lab.terminate()


def test_a_refused_workbook_is_read_by_clicking(page, tmp_path):
    doubles = pd.read_csv(Path(__file__).parents[2] / "cases" / "ranking" / "doubles.csv")
    singles = pd.DataFrame({"winner": ["Ash", "Elm", "Ash"], "loser": ["Elm", "Oak", "Oak"]})
    with pd.ExcelWriter(path := tmp_path / "club.xlsx") as book:
        singles.to_excel(book, sheet_name="singles", index=False)
        doubles.to_excel(book, sheet_name="<b>mixed doubles", index=False)
    with served("ranking", path, "--seed", 7) as address:
        page.goto(address)
        expect(page.get_by_role("alert")).to_contain_text("has the sheets")
        with change_on(page):
            page.get_by_role("button", name="3 comparisons between 3 items, Ash wins most").click()
        assert shown(page) == ["Ash", "Elm", "Oak"] and not page.locator(".offers").is_visible()
        assert page.get_by_label("Options").input_value() == "--sheet singles --seed 7"
        expect(page.get_by_label("Sheet").locator("option:checked")).to_have_text("singles")

        with change_on(page):
            page.get_by_label("Sheet").select_option(label="<b>mixed doubles")
        expect(page.locator(".offers button").first).to_contain_text("winner=winner_1+winner_2")
        for heading in doubles:
            page.get_by_label(f"Role of {heading}").select_option(heading[:-2])
        with change_on(page):
            page.get_by_role("button", name="Read again").click()
        assert len(shown(page)) == 6 and "Ash & Elm" in shown(page)
