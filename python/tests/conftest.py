import pytest


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore:.* delivered nothing")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
