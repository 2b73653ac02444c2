"""The settings of the stages before and after the life-cycle fits."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from grilse.config.base import Section, key
from grilse.config.priors import JuvenilePriors, TrapPriors

type BackCalculation = Literal[
    "dahl_lea",
    "fraser_lee",
    "bph",
    "sph",
    "monastyrsky_bph",
    "monastyrsky_sph",
    "campana",
    "modified_fry",
]


type Code = str | StrictBool | None  # YAML reads yes and no as true and false.
type Unit = Literal["mm", "cm", "m", "um", "in", "percent", "fraction", "fish", "thousands"]
type Adult = Literal["1SW", "2SW", "3SW", "repeat"]
type Cv = Annotated[float, Field(ge=0, le=2)]


def as_list[T](given: T | list[T]) -> list[T]:
    return given if isinstance(given, list) else [given]


class Reading(Section):
    """How the raw files are read. docs/reading.md has examples."""

    files: dict[str, str | list[str]] = key(
        {}, "A table's file or files, if not named after it: `{fish: adults.csv}`."
    )
    sheets: dict[str, str | list[str]] = key(
        {}, "A table's sheet or sheets, if not named after it: `{fish: [adults, smolts]}`."
    )
    columns: dict[str, dict[str, str]] = key(
        {}, "Your headings, by table and column: `{catches: {1SW: Small, 1SW_released: Put back}}`."
    )
    values: dict[str, dict[str, dict[str, Code]]] = key(
        {}, "Your codes, by table and column: `{fish: {sex: {1: male, 2: female, 9: null}}}`."
    )
    where: dict[str, dict[str, Code | list[Code]]] = key(
        {}, "Keep only these rows, by table and heading: `{catches: {Species: Salmon}}`, or a list."
    )
    ignore: dict[str, str | list[str]] = key(
        {},
        "Columns, or files and sheets, that are not to be read or warned of: "
        "`{catches: [Beat], files: [old.csv]}`.",
    )
    constants: dict[str, dict[str, str]] = key(
        {}, "The value of a column that a file lacks: `{trap: {stage: smolt}}`."
    )
    units: dict[str, dict[str, Unit]] = key(
        {},
        "The unit of a column, which overrides any in its heading: `{fish: {fork_length_mm: cm}}`.",
    )
    fill_down: list[str] = key([], "Tables in which an empty year or stage repeats the one above.")
    default_cv: Cv | dict[Literal["smolt", "1SW", "2SW", "3SW", "repeat"], Cv] | None = key(
        None,
        "The CV for any run that is given without an error, as one number or by stage. 0 "
        "means a complete count.",
    )
    interval: float | None = key(
        None,
        "The probability that your `lower` and `upper` limits cover. Null: what the heading "
        "says, or else 0.95.",
        ge=0.5,
        lt=1,
    )
    circuli: Literal["radii", "spacings"] = key(
        "radii", "Whether circuli are measured from the centre, or each from the one before."
    )
    from_fish: bool = key(True, "Count a missing `sexing` or `smolt_age` table from `fish`.")
    encoding: str | None = key(None, "Code page of text files that are not Unicode or Western.")
    decimal: Literal[".", ","] | None = key(None, "Decimal mark, where a file is ambiguous.")


class Window(Section):
    first_smolt_year: int | None = None
    last_smolt_year: int | None = None


class Traps(Section):
    flow_effect: bool = key(True, "Let efficiency follow flow, where the table gives it.")
    priors: TrapPriors = TrapPriors()


class Scales(Section):
    models: list[BackCalculation] = key(
        [
            "fraser_lee",
            "bph",
            "sph",
            "monastyrsky_bph",
            "monastyrsky_sph",
            "campana",
            "modified_fry",
        ],
        "Back-calculation models to average. The eighth is `dahl_lea`.",
        min_length=1,
    )
    by_sea_age: bool = key(False, "Fit the regressions by sea age as well as river age.")
    bootstrap: int = key(200, "Bootstrap resamples of the regressions.", ge=20)
    growth_measure: Literal["auto", "body", "scale"] = key(
        "auto", "Growth as `body` length or `scale` radius. `auto`: body, where lengths allow."
    )


class Fecundity(Section):
    region: str = key(
        "Brittany",
        "A region of your fecundity table, or `Brittany`, `Normandy` or `England and Wales`.",
    )
    total_length_intercept: float = key(2.804969, "Fork to total length: intercept, mm.")
    total_length_slope: float = key(1.032038, "Fork to total length: slope.", gt=0)


class Juveniles(Section):
    male_share: float = key(0.5, "Share of males among 1+ parr.", gt=0, lt=1)
    quadrature_nodes: int = key(61, "Points at which the random effect is summed.", ge=5, le=301)
    priors: JuvenilePriors = JuvenilePriors()


class Grades(Section):
    """Each grade's lowest mean chance that the limit was met. These are Scotland's."""

    good: float = key(
        0.8,
        "A river is `good` if its mean chance of meeting the limit in recent years is at "
        "least this.",
        le=1,
    )
    moderate: float = key(
        0.6, "A river is `moderate` if that chance is at least this, and is otherwise `poor`.", ge=0
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.moderate > self.good:
            raise ValueError("`moderate` must not be above `good`")
        return self


def _by_sea_age(given: Any) -> Any:
    """With only two size classes, the large fish are the second."""
    if not isinstance(given, dict):
        return given
    stages = {"small": "1SW", "medium": "2SW", "larger": "2SW"}
    stages["large"] = "3SW" if {"medium", "larger", "2SW"} & set(given) else "2SW"
    by_stage = {stages.get(name, name): rate for name, rate in given.items()}
    if len(by_stage) < len(given):
        raise ValueError("it names one stage twice, so keep either the sea age or the size")
    return by_stage


def _for_both_ages(given: Any) -> Any:
    if isinstance(given, dict) and not ({"1SW", "2SW"} <= set(given) and any(given.values())):
        raise ValueError("give relative rates for the first two stages, of which one is above 0")
    return given


type RelativeRates = Annotated[
    Literal["recent", "equal"] | dict[Adult, Annotated[float, Field(ge=0)]],
    BeforeValidator(_by_sea_age),
    AfterValidator(_for_both_ages),
]


class Advice(Section):
    probability: float = key(
        0.75, "The chance with which an advised catch must meet the limit.", ge=0.5, le=0.99
    )
    recent_years: int = key(5, "How many of the last years count as recent.", ge=2, le=15)
    highest_rate: float = key(
        0.5,
        "The largest share of any one sea age or size class that may be killed.",
        ge=0.01,
        le=0.99,
    )
    selectivity: RelativeRates = key(
        "recent",
        "How a catch is shared among the stages: `recent`, `equal`, `{1SW: 1, 2SW: 2}` or "
        "`{small: 1, medium: 1, large: 0}`.",
    )
    grades: Grades = Grades()


class Hindcast(Section):
    years: int = key(10, "How many past years to forecast from.", ge=1)
    draws: int = key(500, "Kept draws in each of a refit's two chains.", ge=50)


class Exploitation(Section):
    h_1sw: float = key(..., "Exploitation rate of 1SW fish.", ge=0, le=1)
    h_2sw: float = key(..., "Exploitation rate of 2SW fish.", ge=0, le=1)


THESIS_SCENARIOS = {
    str(number): Exploitation(h_1sw=h_1sw, h_2sw=h_2sw)
    for number, (h_1sw, h_2sw) in enumerate(
        [
            (0.067, 0.123),
            (0.085, 0.085),
            (0.06, 0.16),
            (0.06, 0.3),
            (0.06, 0.5),
            (0.1, 0.06),
            (0.3, 0.06),
            (0.5, 0.06),
        ],
        start=1,
    )
}


class Scenarios(Section):
    fit: str = key("breeder", "The fit behind the thesis's projections.")
    compare: list[str] = key(
        ["breeder_sd_weights", "breeder_low_survival"], "Fits to project beside it."
    )
    draws: int = key(
        4000,
        "The number of posterior draws to project. The fits under `compare` get a quarter as many.",
        ge=20,
    )
    exploitation: dict[str, Exploitation | None] = key(
        THESIS_SCENARIOS,
        "Scenarios by name. Yours are added to the thesis's eight; null removes one. "
        "`fitted` and `no_fishing` always run.",
    )


UNCHANGED = "unchanged"


class Environment(Section):
    growth: float = key(0, "Change in mean growth at sea, in standard deviations.", ge=-5, le=5)
    survival: float = key(1, "Multiplies the odds of surviving the first summer at sea.", gt=0)
    later_survival: float = key(
        1, "Multiplies the survival of the fish that wait, beyond that of the 1SW.", gt=0, le=1.25
    )


class Evolution(Section):
    """Projections of the `threshold` fit, under each of `scenarios.exploitation`."""

    years: int = key(100, "How far the `threshold` fit is projected.", ge=20, le=3000)
    draws: int = key(1000, "Posterior draws to project.", ge=20)
    h2: list[Annotated[float, Field(gt=0, lt=1)]] = key(
        [0.25, 0.5],
        "The heritabilities to suppose if the data say little. Most figures of the report "
        "use the first.",
        min_length=1,
    )
    environments: dict[str, Environment | None] = key(
        {
            "slower_growth": Environment(growth=-1),
            "lower_survival": Environment(survival=0.5),
            "riskier_waiting": Environment(later_survival=0.8),
        },
        "Changes at sea that build up over 15 years, by name. Yours are added; null removes one.",
    )


class Validation(Section):
    replicates: int = key(
        40,
        "The number of simulated rivers in each case without inheritance, and in the case with a "
        "gene.",
        ge=1,
    )
    power_replicates: int = key(10, "Simulated rivers in each of the other cases.", ge=1)
    power_h2: list[Annotated[float, Field(gt=0, lt=1)]] = key(
        [0.25, 0.5], "True heritabilities to detect. Zero is always run beside them."
    )
    power_years: list[Annotated[int, Field(ge=8, le=400)]] = key(
        [100], "Lengths of series to try, besides the river's own."
    )
    detection: float = key(
        0.1, "An estimate of h² counts as high when its 5% quantile is above this.", gt=0, lt=1
    )
    peels: int = key(5, "The largest number of final years that a retrospective fit drops.", ge=1)
    replicates_per_job: int = key(10, "Simulated rivers in one job.", ge=1)
    draws: int = key(300, "Kept draws in each of a refit's two chains.", ge=50)
