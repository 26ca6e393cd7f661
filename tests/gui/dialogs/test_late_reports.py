"""Reports that are not all in, from the dropped file to the fit's view."""

import numpy as np
import pytest

from tests.fitting.known_outbreaks import line_list, table_of
from tests.fitting.test_nowcast import outbreak
from tests.gui.project.test_imports import ready

pytestmark = pytest.mark.slow


def test_the_column_of_report_dates_can_be_chosen(user, tmp_path):
    (tmp_path / "a.csv").write_text(line_list(*outbreak()[1:], "id,began,seen"))

    def answer(dialog):
        user.choose(ready(user, dialog).dates[0], "began")
        assert ready(user, dialog).cases.delays is None
        user.choose(dialog.fields["report_date"], "seen")
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.csv"), answer)
    assert user.scenario.cases.delays.median == 4


@pytest.mark.parametrize("is_late", [True, False])
def test_only_a_doubtful_end_can_be_called_complete(user, tmp_path, is_late):
    counts, onsets, _ = outbreak()
    counts = np.bincount(onsets, minlength=50) if is_late else counts
    (tmp_path / "a.csv").write_text(table_of("onset,new", range(50), counts))

    def answer(dialog):
        switch = ready(user, dialog).fields["complete"]
        assert switch.isVisible() == is_late
        if is_late:
            user.click(switch)
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.csv"), answer)
    assert user.scenario.cases.complete == is_late
