import pytest


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """The command keeps a checkpoint where it runs."""
    monkeypatch.chdir(tmp_path)
