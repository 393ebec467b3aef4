import pytest


@pytest.fixture(autouse=True)
def state(tmp_path, monkeypatch):
    """Where `nox debug` keeps breakpoints between runs."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state"
