import pytest


@pytest.fixture
def without_region(monkeypatch):
    """Its scan takes most of the solves, and has its own tests."""
    monkeypatch.setattr("adomian.checking.examination.region", lambda *_, **__: ())
