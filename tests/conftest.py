import pytest


def pytest_make_parametrize_id(val):
    # Archives hold the time of their making, and parallel workers must all arrive at the same test names.
    if isinstance(val, bytes):
        return "bytes"
    return ascii(val)[1:-1][:40] if isinstance(val, str) else None


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
