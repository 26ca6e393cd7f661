from epigui.engine.history import History
from tests.support import lively


def test_checkpoints_thin_out_evenly():
    scenario = lively("sirs", (60, 60), 2000, initial_share=0.05)
    history = History(600_000)
    history.seek(scenario, 2000)
    assert 300_000 < history.size <= 600_000
    replays = [day - history.approach(scenario, day).day for day in range(0, 2000, 7)]
    assert max(replays) < 200
