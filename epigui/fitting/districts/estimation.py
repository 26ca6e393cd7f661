"""Conducts a fit by district: the search, then one pass through the reports, and the forecast from its end."""

from collections.abc import Callable

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Session
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.fitting.districts.calibration import CALIBRATION_WEEKS, calibrated
from epigui.fitting.districts.filtering import DistrictFilter, filtered_weeks
from epigui.fitting.districts.noise import NegativeBinomial
from epigui.fitting.districts.search import ROUNDS, search_tuning, tuning_at
from epigui.fitting.districts.setting import MIN_WEEKS, DistrictSetting
from epigui.fitting.forecasting.backtest import BACKTESTS
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD

STEPS = ROUNDS + 1
LEVELS = np.array(INTERVAL_QUANTILES)


def totals_of(reported: Array, expected: Array) -> tuple[Array, Array]:
    """Sums each over the districts that have reported, which stay as an axis of one."""
    is_known = np.isfinite(reported)
    totals = np.where(is_known.any(axis=-1), np.nansum(reported, axis=-1), np.nan)
    return totals[..., None], (expected * is_known).sum(axis=-1, keepdims=True)


def _present(state: DistrictFilter) -> dict[str, Array]:
    """Gives the states in the disease's order, the contacts of the whole, and each district's against them."""
    disease = state.setting.disease
    reached = state.model.reached_states()
    infected = state.model.infected()[0]
    usual = (infected + 1e-30) @ state.local[0] / (infected + 1e-30).sum()
    return {
        "states": np.array(
            [reached[name][0] if name in reached else 0 * infected for name in disease.state_names]
        ),
        "infected": infected,
        "susceptible": state.model.susceptible()[0],
        "contacts": np.exp(state.whole[0] + usual),
        "local contacts": state.local[0] - usual,
        "reproduction": state.whole_reproduction()[0],
    }


def forecast_at(setting: DistrictSetting, point: Array, tick: Callable[[], None]) -> dict[str, Array]:
    """Filters the reports and forecasts all `MAX_WEEKS_AHEAD`. A "scatter" holds a `NegativeBinomial` for each."""
    tuning = tuning_at(setting, point[None])
    reported = setting.usable
    last = len(reported) - 1
    expected = []
    forecasts = {}
    for week, filtered in enumerate(filtered_weeks(setting, tuning)):
        expected.append(filtered.expected[0])
        if week > max(last - CALIBRATION_WEEKS - MAX_WEEKS_AHEAD, 0):
            forecasts[week] = filtered.state.ahead(MAX_WEEKS_AHEAD)[:, 0]
        tick()
    usual = NegativeBinomial(tuning.clustering[0, 0], tuning.dispersion[0, 0])
    of_districts = []
    of_whole = []
    for ahead in range(1, MAX_WEEKS_AHEAD + 1):
        made = [week for week in forecasts if week + ahead <= last][-CALIBRATION_WEEKS:]
        observed = reported[[week + ahead for week in made]]
        predicted = np.array([forecasts[week][ahead - 1] for week in made]).reshape(observed.shape)
        of_districts.append(calibrated(usual, observed, predicted, ahead))
        of_whole.append(
            calibrated(usual._replace(dispersion=np.zeros(())), *totals_of(observed, predicted), ahead)
        )
        tick()
    return {
        "expected": np.array(expected),
        "level": np.array(filtered.level[0]),
        "ahead": forecasts[last],
        "scatter": np.maximum.accumulate(of_districts),
        "scatter of whole": np.maximum.accumulate(of_whole),
        **_present(filtered.state),
    }


def quantiles_in(arrays: dict[str, Array], has_reports: Array) -> Array:
    """Gives them by week ahead, district and level. The whole comes after the districts."""
    ahead = arrays["ahead"]
    of_districts = NegativeBinomial(*arrays["scatter"].T[..., None]).quantiles(ahead, LEVELS)
    of_whole = NegativeBinomial(*arrays["scatter of whole"].T).quantiles(ahead @ has_reports, LEVELS)
    return np.concatenate([of_districts, of_whole[:, None]], axis=1)


def _fitted(session: Session, setting: DistrictSetting) -> dict[str, Array]:
    done = session.experiment.runs_done + STEPS
    found = search_tuning(setting, session.tick, lambda: session.note({}, 1))
    arrays = forecast_at(setting, found.point, session.tick)
    session.note({}, done - session.experiment.runs_done)
    return arrays | found._asdict() | {"quantiles": quantiles_in(arrays, setting.has_reports)}


def backtest_weeks(setting: DistrictSetting) -> range:
    """How many weeks before the last each earlier forecast is made."""
    return range(min(BACKTESTS, len(setting.counts) - MIN_WEEKS), 0, -1)


def fit_by_district(session: Session, setting: DistrictSetting, backtest: bool) -> None:
    if "quantiles" not in session.experiment.arrays:
        session.note(_fitted(session, setting))
    for weeks in backtest_weeks(setting) if backtest else ():
        if f"backtest {weeks}" not in session.experiment.arrays:
            earlier = _fitted(session, setting.holding_back(setting.hold_back + weeks))
            session.note({f"backtest {weeks}": earlier["quantiles"]})
