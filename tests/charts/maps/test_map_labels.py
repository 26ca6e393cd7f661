from unittest import mock

import pytest
from PySide6.QtCore import QRectF

from epigui.charts.maps.map_labels import paint_scale_and_credit
from epigui.charts.theme import LIGHT, font

CREDIT = "© OpenStreetMap contributors · Natural Earth · GSHHG · GeoNames · WorldPop"


@pytest.mark.parametrize(("width", "lines"), [(800, 1), (280, 2)])
def test_a_narrow_map_credits_every_source(qapp, width, lines):
    painter = mock.Mock(font=lambda: font(10))
    area = QRectF(0, 0, width, 300)
    boxes = paint_scale_and_credit(painter, area, 0, CREDIT, LIGHT)
    assert " · ".join(call.args[1] for call in painter.drawText.call_args_list) == CREDIT
    assert len(boxes) == lines
    assert all(map(area.contains, boxes))
