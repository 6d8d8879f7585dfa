import pytest


@pytest.fixture(params=["hierarchy", "dijkstra"])
def either_method(request, monkeypatch):
    if request.param == "dijkstra":
        monkeypatch.setattr("models_core.routing.hierarchy.contract", lambda *_: None)
