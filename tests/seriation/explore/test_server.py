import base64
import http.client
import json
import re
from urllib.parse import urlsplit

import numpy as np
import pytest
from browsing import served

import ranking
import seriation
from seriation.cli import main
from seriation.explore.session import Session


def request(address, path="", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    connection.request("GET" if body is None else "POST", path if path[:1] == "/" else parts.path + path, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read()


def settled(address, **message):
    while (state := json.loads(request(address, "call", json.dumps(message))[1])).get("busy"):
        message = {"action": "state"}
    return state


def test_the_server_answers_only_its_own_page(tmp_path):
    with served("seriation", "--example", "psych24") as address:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
        own = address.rsplit("/", 2)[0]
        assert [request(address, path, Origin=own)[0] for path in ("", "page.js", "page.css")] == [200] * 3
        assert {request(address, path)[0] for path in ("/", "/page.js", "/wrong/page.js", "/%C3%A9/")} == {403}
        for foreign in ({"Host": "example.org"}, {"Origin": "http://example.org"}, {"Origin": "null"}):
            assert request(address, **foreign)[0] == request(address, "call", "{}", **foreign)[0] == 403
        assert {request(address, path)[0] for path in ("server.py", "../server.py", "%2e%2e/plots.py")} == {404}
        assert request(address, "upload?name=big.csv", "", **{"Content-Length": "300000000"})[0] == 413
        assert request(address, "call", "{")[0] == 400
        for message in ([], {}, {"action": "dance"}, {"action": "remove", "number": 7}, {"action": "tile"}):
            assert "refused" in json.loads(request(address, "call", json.dumps(message))[1])

        (private := tmp_path / "private.txt").write_text("secret first\n")
        for flags in (f"--constraints {private}", f"--column-constraints={private}", "--help", str(private), "'"):
            error = settled(address, action="read", flags=flags)["refused"]
            assert error.startswith("In the options") and "secret" not in error
        assert len(settled(address, action="read", flags="--method spectral")["scene"]["items"]) == 24


@pytest.mark.parametrize("arguments", [["missing.csv"], ["--before", "a", "b"], ["--example", "psych24", "--json"]])
def test_what_cannot_be_explored_is_refused_before_serving(arguments, capsys):
    assert main([*arguments, "--explore", "--no-browser"]) == 2 and not capsys.readouterr().out


def test_tiles_show_the_data_in_order():
    def tile(result, step=1):
        reply = Session(result).answer({"action": "tile", "down": 0, "across": 0, "step": step})
        return np.frombuffer(base64.b64decode(reply["content"]), np.uint8).reshape(128, 128)

    graves = seriation.datasets.load("munsingen").sample(frac=1, random_state=0)
    ordered = (result := seriation.seriate(graves)).apply(graves).to_numpy()
    assert np.array_equal(tile(result)[:59, :70], 255 * ordered) and tile(result).sum() == 255 * ordered.sum()
    assert np.array_equal(tile(result, 2)[:29, :35] > 0, ordered[:58].reshape(29, 2, 35, 2).any(axis=(1, 3)))
    assert tile(ranking.rank([("z", "m"), ("m", "a")]))[:3, :3].tolist() == [[0, 255, 0], [1, 0, 255], [0, 1, 0]]


def test_an_infinite_step_is_refused():
    session = Session(ranking.rank([("z", "m"), ("m", "a")]))
    assert "refused" in session.answer({"action": "tile", "down": 0, "across": 0, "step": float("inf")})


def test_saved_work_comes_back_and_a_column_becomes_lines():
    def dropped(name, content):
        request(address, f"upload?name={name}", content.encode())
        return settled(address, action="state")["scene"]

    table = "grave,depth,pin,bead,ring,urn\nw,4.5,2,1,0,0\nx,3.5,1,3,1,0\ny,2.5,0,1,4,1\nz,1.5,0,0,2,5\n"
    with served("seriation") as address:
        assert dropped("graves.csv", table)["labels"] == [*"wxyz"]
        assert "turned round" in settled(address, action="add", text="y before x\nz first")["scene"]["change"]
        settled(address, action="switch", number=1)
        text = base64.b64decode(settled(address, action="file", what="constraints")["content"]).decode()
        assert not dropped("other.csv", table)["lines"]
        expected = [("z first", False), ("y before x", True)]
        for scene in (dropped("constraints.txt", text), dropped("other.csv", table)):
            assert [(line["text"], line["isOn"]) for line in scene["lines"]] == expected
        settled(address, action="undo")
        assert not settled(address, action="undo")["scene"]["lines"]
        assert len(settled(address, action="redo")["scene"]["lines"]) == 2
        scene = settled(address, action="read", flags="--known depth")["scene"]
        assert scene["lines"][0]["text"] == "z dated 1.5" and scene["reading"]["flags"] == "--ignore depth"
