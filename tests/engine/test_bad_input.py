import tracemalloc

import pytest

import epigui
from epigui.engine import preflight
from epigui.models.registry import all_models


@pytest.mark.parametrize("model", all_models().values())
def test_every_number_is_held_to_its_declared_range(model):
    for name, declaration in model.parameters.declarations().items():
        assert declaration.help.endswith(".")
        bad = (
            ["nonsense"]
            if isinstance(declaration.default, bool | str)
            else [declaration.low - 1, declaration.high + 1, "nan"]
        )
        for value in bad:
            with pytest.raises(epigui.InputError, match=f"^{name} .* cannot be .* Give "):
                model.parameters().changed({name: value})


def test_a_seed_on_the_sea_is_refused():
    scenario = epigui.load("abu-dhabi")
    seed = epigui.Seed(name="Ship", day=9, shape=epigui.Points(points=[scenario.map.locate(54.30, 24.55)]))
    with pytest.raises(epigui.InputError, match=r'"Ship" of day 9 lies on the sea.*onto land'):
        epigui.run(scenario.with_events(seed))


def test_a_grid_too_large_is_refused_before_it_is_allocated(monkeypatch):
    monkeypatch.setattr(preflight, "available_memory", lambda: 2 * 10**9)
    scenario = epigui.load("abu-dhabi").but(rows=16_000, columns=16_000)
    tracemalloc.start()
    with pytest.raises(epigui.InputError, match=r"2.0 GB is free. Choose a grid of at most \d{4} ×"):
        epigui.run(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_a_tool_that_the_model_lacks_is_refused_with_the_reason():
    with pytest.raises(epigui.InputError, match="no travel along pathways"):
        epigui.load("sars-paper").with_events(epigui.Pathway(shape=epigui.Fill(point=(0.5, 0.5))))
