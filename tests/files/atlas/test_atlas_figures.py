"""The atlas's frames and people against values that follow from geometry and from its listed counts."""

import math

import pytest

import epigui
from epigui.files.atlas.estimates import estimated_grid
from epigui.files.atlas.gazetteer import square_frame
from epigui.files.atlas.place_maps import map_of_place
from epigui.files.atlas.search import find_place

EARTH_RADIUS = 6371


@pytest.mark.parametrize("name", ["Nuuk", "Madrid", "Melbourne, Australia"])
def test_a_town_opens_in_a_square_with_ten_kilometres_around_its_disc(name):
    place = find_place(name)
    west, south, east, north = epigui.load_map(name).extent
    height = EARTH_RADIUS * math.radians(north - south)
    width = EARTH_RADIUS * math.radians(east - west) * math.cos(math.radians(place.latitude))
    radius = math.sqrt(place.people / 10_000 / math.pi)
    assert [height, width] == pytest.approx([2 * (radius + 10)] * 2, rel=0.002)


@pytest.mark.parametrize(
    ("edges", "share"), [(["west"], 1 / 2), (["south"], 1 / 2), (["west", "south"], 1 / 4)]
)
def test_a_town_counts_by_half_on_an_edge_and_by_a_quarter_in_a_corner(edges, share):
    """Tindouf has next to nobody around it."""
    town = find_place("Tindouf")
    through_it = {"west": town.longitude - 1e-4, "south": town.latitude - 1e-4}
    frame = town.frame._replace(**{edge: through_it[edge] for edge in edges})
    whole = estimated_grid(town.frame).values.sum()
    assert estimated_grid(frame).values.sum() == pytest.approx(share * whole, rel=0.03)


def test_a_city_takes_in_its_districts_in_a_wide_frame_and_nobody_is_added():
    """Districts are left out from 150 km."""
    madrid = find_place("Madrid")
    narrow, wide = (
        map_of_place(madrid, square_frame(madrid.longitude, madrid.latitude, side)) for side in (149, 152)
    )
    assert "Carabanchel" in narrow.district_names
    assert "Carabanchel" not in wide.district_names
    assert wide.people_in_areas == pytest.approx(narrow.people_in_areas, rel=0.02)


@pytest.mark.parametrize("name", ["Nuuk", "Stanley, Falkland Islands"])
def test_an_estimate_keeps_all_of_a_lone_port_on_land(name):
    """A few country people live in its frame too."""
    place = find_place(name)
    assert 0.99 < estimated_grid(place.frame).values.sum() / place.people < 1.1


@pytest.mark.parametrize("name", ["Iceland", "Jamaica", "Sri Lanka"])
def test_an_estimate_of_an_island_country_adds_up_to_its_people(name):
    """Towns list from a fifth to nearly all of these. The frame has room for the countryside around each."""
    place = find_place(name)
    west, south, east, north = place.frame
    frame = place.frame._replace(west=west - 0.1, south=south - 0.5, east=east + 0.5, north=north + 0.1)
    assert estimated_grid(frame).values.sum() == pytest.approx(place.people, rel=0.05)
