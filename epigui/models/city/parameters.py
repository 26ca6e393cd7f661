"""The place's parameters. Each value of the disease adds one more."""

from functools import lru_cache
from typing import Any, ClassVar, Self
from weakref import WeakValueDictionary

from pydantic import create_model, field_validator, model_validator

from epigui.disease.age_tables import AgeTables
from epigui.disease.definition import NAMESPACE, Disease, plain_words
from epigui.disease.problems import number_problems
from epigui.disease.uses import keys_using, limits_of
from epigui.engine.parameters import Parameters, declare
from epigui.people.ages import Ages

USUAL_PEOPLE = 1_000_000
MAX_CITY_PEOPLE = 10_000_000_000
DISEASE_GROUP = "Disease"
_PLACE = "Place and start"
_CONTACTS = "Contacts"


class CityParameters(Parameters):
    disease: ClassVar[Disease]
    # Both speak of cells, which mean nothing here.
    initial_share: ClassVar[float] = 0.0  # type: ignore[misc]
    wrap: ClassVar[bool] = False  # type: ignore[misc]

    contacts: float = declare(
        1.0,
        "Contacts",
        "Scales all contact, as distancing, closures or the seasons do.",
        _CONTACTS,
        high=100,
        usual=(0, 2),
    )
    reach: float = declare(
        1.0,
        "Reach of daily life",
        "How far from home most contacts are made.",
        _CONTACTS,
        unit="km",
        low=0.001,
        high=10_000,
        usual=(0.1, 5),
    )
    travel: float = declare(
        0.05,
        "Travel",
        "Share of contacts made beyond that reach. At 1, and without fading, it is well mixed.",
        _CONTACTS,
    )
    travel_distance: float = declare(
        0.0,
        "Distance of travel",
        "Travel goes where people are, and half as much to those this far away. Beyond that it fades with the "
        "square of the distance. At 0 it does not fade.",
        _CONTACTS,
        unit="km",
        high=50_000,
        decimals=0,
        usual=(0, 200),
    )
    across_water: float = declare(
        0.1,
        "Across water",
        "Share of contacts that pass water or a wall where there is no bridge. At 0, a wall seals.",
        _CONTACTS,
    )
    imports: float = declare(
        0.0,
        "Infections from outside",
        "How many people are infected elsewhere, on average.",
        _CONTACTS,
        unit="a day",
        high=1e9,
        decimals=1,
        usual=(0, 20),
    )
    people: int = declare(
        0,
        "People",
        "They are spread as the map says. 0 stands for the map's own total, or a million if it has none, "
        "or for those of them who are at risk.",
        _PLACE,
        high=MAX_CITY_PEOPLE,
        restart=True,
        blank="the map's",
    )
    width: float = declare(
        25.0,
        "Width of a plain grid",
        "A map knows its own.",
        _PLACE,
        unit="km",
        low=0.001,
        high=50_000,
        decimals=0,
        restart=True,
    )
    already_ill: int = declare(
        0,
        "Already infected",
        "People all over the place who are at some stage of the illness on day 0.",
        _PLACE,
        high=MAX_CITY_PEOPLE,
        restart=True,
    )

    @field_validator("people", "already_ill", mode="before")
    @classmethod
    def _read_powers_of_ten(cls, value: object) -> object:
        return float(value) if isinstance(value, str) and "e" in value.lower() else value

    @model_validator(mode="after")
    def _suit_the_disease(self) -> Self:
        for problem in number_problems(self.disease, self.disease_numbers()):
            raise ValueError(f"These values do not suit the disease's {problem}")
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Its class is made at run time, so a worker in a cluster must make it too."""
        return _restored, (self.disease, dict(self))


def _restored(disease: Disease, values: dict[str, Any]) -> CityParameters:
    return parameters_for(disease).model_validate(values)


def _declared(disease: Disease, name: str) -> tuple[type, Any]:
    value = disease.values[name]
    keys = keys_using(disease, name)
    low, high = limits_of(keys)
    usual = (
        None
        if value.low is None or value.high is None or value.low == value.high
        else (value.low, value.high)
    )
    parts = [
        value.note,
        f"It is plausibly {usual[0]:g} to {usual[1]:g}." if usual else "",
        f"Source: {value.source.rstrip('.')}." if value.source else "It is an assumption.",
    ]
    kind = int if "stages" in keys else float
    return kind, declare(
        kind(value.value),
        value.label or plain_words(name),
        " ".join(filter(None, parts)),
        DISEASE_GROUP,
        unit="days" if "days" in keys else "",
        low=low,
        high=high,
        decimals=1 if "days" in keys else 4 if 0 < value.value < 0.01 else 3 if 0 < value.value < 0.1 else 2,
        restart=bool(keys & {"start", "stages"}),
        usual=usual,
    )


def _is_taken(name: str) -> bool:
    """By the place's parameters, or by pydantic."""
    own = (*CityParameters.__annotations__, *dir(CityParameters), "Config")
    return name in own or name.startswith("model_")


_classes: WeakValueDictionary[str, type[CityParameters]] = WeakValueDictionary()


def parameters_for(disease: Disease) -> type[CityParameters]:
    """Equal diseases get the same class, so that their parameters can be equal."""
    key = disease.model_dump_json()
    if (known := _classes.get(key)) is not None:
        return known
    keys = {name: NAMESPACE + name if _is_taken(name) else name for name in disease.values}
    fields: dict[str, Any] = {keys[name]: _declared(disease, name) for name in disease.values}
    made = create_model("DiseaseParameters", __base__=CityParameters, **fields)
    made.disease = disease
    made.disease_keys = keys
    return _classes.setdefault(key, made)


@lru_cache(maxsize=64)
def tables_for(parameters: CityParameters, ages: Ages | None = None) -> AgeTables:
    return AgeTables(parameters.disease, parameters.disease_numbers(), ages)
