"""A disease as its file has it. docs/reference/disease-files.md describes the keys."""

from collections.abc import Container, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, PlainSerializer, PlainValidator

from epigui.records import Record

FORMAT_VERSION = 2
MAX_STAGES = 64
MAX_STATES = 32
MAX_STRAINS = 8
MAX_VALUES = 100
OLDEST = 120
REST = "rest"
"""As a share: whatever the others leave."""
NAMESPACE = "disease."
"""With this before its name, a disease's value is never taken for anything else."""

Role = Literal["ill", "hospital", "dead"]


def _amount(given: object) -> float | str:
    if isinstance(given, str):
        return given
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) <= 1e15:
        raise ValueError("It should be a number, or the name of one of the values")
    return given


def _printable(name: str) -> str:
    if not name.isprintable() or name != name.strip():
        raise ValueError("It should be plain text on one line, with no space at either end")
    return name


Amount = Annotated[float | str, PlainValidator(_amount), PlainSerializer(lambda amount: amount)]
"""A number, or the name of one of the disease's values."""
Name = Annotated[str, Field(min_length=1, max_length=60), AfterValidator(_printable)]
Label = Annotated[str, Field(max_length=200)]
Note = Annotated[str, Field(max_length=4000)]
Number = Annotated[float, Field(strict=True, ge=-1e15, le=1e15)]
Year = Annotated[int, Field(ge=0, le=OLDEST)]
Shares = Annotated[dict[Name, Amount], Field(max_length=MAX_STATES)]


class _Part(Record):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)


class DiseaseValue(_Part):
    """A named number, which becomes a parameter of the scenario."""

    value: Number
    low: Number | None = None
    high: Number | None = None
    """With `low`, the plausible range."""
    label: Label = ""
    source: Note = ""
    """Where it was published. Without one, it is an assumption."""
    note: Note = ""
    by_age: dict[Year, Annotated[Number, Field(ge=0)]] = Field(default={})
    """Factors that multiply it, each from that age on. A run without ages passes over them."""


class DiseaseState(_Part):
    name: Name
    label: Label = ""
    days: Amount | None = None
    """The mean stay. Without it, people stay for good."""
    stages: Amount = 1
    next: Shares = Field(default={})
    infectiousness: Amount = 0
    strain: Name | None = None
    start: Amount = 0
    role: Role | None = None
    colour: Annotated[str, Field(pattern="^#[0-9a-fA-F]{6}$")] | None = None
    position: (
        tuple[Annotated[float, Field(ge=-1000, le=1000)], Annotated[float, Field(ge=-1000, le=1000)]] | None
    ) = None
    """On the diagram, across and down. Neighbouring boxes are about 1 apart."""

    @property
    def title(self) -> str:
        return self.label or plain_words(self.name)


class Strain(_Part):
    name: Name
    r0: Amount
    enters: Name | Shares
    susceptibility: Shares = Field(alias="from")
    dispersion: Amount | None = None
    """The k of its offspring distribution. The smaller it is, the more of the spread comes from a few cases."""
    seasonality: Amount = 0
    """The share by which its transmission rises at the peak of its season, and falls half a year later."""
    peak_day: Amount = 1
    """The day of the year of that peak."""

    @property
    def entry(self) -> dict[str, float | str]:
        return {self.enters: 1} if isinstance(self.enters, str) else self.enters


class Vaccine(_Part):
    sources: tuple[Name, ...] = Field(alias="from", max_length=MAX_STATES)
    to: Name


class Response(_Part):
    """A named intervention with its settings."""

    action: Name
    settings: dict[Name, Amount] = Field(default={}, max_length=20)
    source: Note = ""
    """Where its figures were published. Without one, they are assumptions."""
    note: Note = ""


class Disease(_Part):
    """States, and the strains that spread through them. `load_disease` reads one from the library or a file.

    >>> [state.name for state in epigui.load_disease("seir").states][:3]
    ['susceptible', 'exposed', 'infectious']
    """

    format: Literal["epigui-disease"] = "epigui-disease"
    version: Annotated[int, AfterValidator(lambda _: FORMAT_VERSION), Field(validate_default=True)] = 1
    """Any becomes the newest, since each format only adds keys to the one before."""
    title: Label = "Untitled disease"
    description: Note = ""
    values: dict[Name, DiseaseValue] = Field(default={}, max_length=MAX_VALUES)
    states: tuple[DiseaseState, ...] = Field(min_length=1, max_length=MAX_STATES)
    strains: tuple[Strain, ...] = Field(max_length=MAX_STRAINS)
    vaccine: Vaccine | None = None
    at_risk: Annotated[float, Field(strict=True, gt=0, le=1)] = 1.0
    """The share of a place's people among whom it spreads. Only they are simulated."""
    first_cases: Annotated[int, Field(strict=True, ge=1, le=1_000_000)] | None = None
    """How many a new outbreak starts from, if not the usual number."""
    immunity_from: Literal["measles-coverage"] | None = None
    """What a place's immunity at the start is estimated from."""
    usual_response: tuple[Response, ...] = Field(default=(), max_length=10)
    """What is usually done about an outbreak."""

    @property
    def numbers(self) -> dict[str, float]:
        return {name: each.value for name, each in self.values.items()}

    @property
    def state_names(self) -> list[str]:
        return [state.name for state in self.states]

    @property
    def has_values_by_age(self) -> bool:
        return any(each.by_age for each in self.values.values())

    @property
    def has_seasons(self) -> bool:
        return any(strain.seasonality for strain in self.strains)

    def strain_of(self, state: DiseaseState) -> str:
        return state.strain or self.strains[0].name

    def with_numbers(self, numbers: Mapping[str, Any]) -> Self:
        """With these in place of its values' own. Other names are passed over."""
        values = {name: each.but(value=numbers.get(name, each.value)) for name, each in self.values.items()}
        return self.model_copy(update={"values": values})

    def content(self) -> dict[str, Any]:
        """As JSON has it, without what is at its default."""
        head = {"format": self.format, "version": self.version, "title": self.title}
        return head | self.model_dump(mode="json", exclude_defaults=True)

    def __hash__(self) -> int:
        return hash((self.title, *self.state_names))


def name_beside(name: str, others: Container[str]) -> str:
    """What a disease's value is called among these other names."""
    return NAMESPACE + name if name in others else name


def plain_words(name: str) -> str:
    return name[0].upper() + name[1:].replace("_", " ")


def number_of(amount: float | str, numbers: Mapping[str, float]) -> float:
    return numbers[amount] if isinstance(amount, str) else amount


def shares_of(shares: Mapping[str, float | str], numbers: Mapping[str, float]) -> dict[str, float]:
    given = {name: number_of(share, numbers) for name, share in shares.items() if share != REST}
    return {name: given.get(name, max(0.0, 1 - sum(given.values()))) for name in shares}
