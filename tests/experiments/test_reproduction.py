import numpy as np
import pytest

import epigui
from epigui.experiments.reproduction import renewal_rt, rt_of
from tests.support import scenario_of


def test_exponential_growth_gives_the_euler_lotka_value():
    weights = np.array([0.2, 0.5, 0.3])
    known = 1 / (weights * np.exp(-0.1 * np.arange(1, 4))).sum()
    assert renewal_rt(100 * np.exp(0.1 * np.arange(40)), weights)[12:] == pytest.approx(known)


def test_a_well_mixed_sirs_outbreak_gives_its_known_r0():
    """With everyone moving far each day, a case infects orthogonal + diagonal a day for illness_days + 1 days."""
    values = {
        "orthogonal": 0.2,
        "diagonal": 0.1,
        "illness_days": 4,
        "moving_share": 1,
        "move_reach": 1000,
        "wrap": True,
    }
    rt = rt_of(epigui.run(scenario_of("sirs", (700, 700), 12, initial_share=0.001, **values)))
    assert rt[12] == pytest.approx(0.3 * 5, rel=0.06)


def test_too_few_cases_give_no_estimate():
    assert np.isnan(renewal_rt(np.array([1, 0, 1, 0, 0]), np.ones(3))).all()
