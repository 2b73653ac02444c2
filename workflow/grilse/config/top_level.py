"""The whole config."""

import re
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from grilse.config.base import Section, key, merged
from grilse.config.fits import (
    ASSESSMENT,
    DEFAULT_FITS,
    THRESHOLD,
    Fallback,
    Fit,
    FitSettings,
    Genetics,
    Observation,
    Rates,
    Sampler,
    options_of,
    with_empty_options_unset,
)
from grilse.config.harvest_rule import DEFAULT_RULES, HarvestRule
from grilse.config.priors import Priors
from grilse.config.stages import (
    Advice,
    Evolution,
    Fecundity,
    Hindcast,
    Juveniles,
    Reading,
    Scales,
    Scenarios,
    Traps,
    Validation,
    Window,
)

PUBLIC_SCORFF = "public:scorff"
LANGUAGES = ("en", "fr", "nb")
LIMIT_KEYS = ("conservation_limit", "conservation_limit_lower", "conservation_limit_upper")


def _with_text_keys(value: Any) -> Any:
    """YAML reads a scenario named 9 as a number."""
    if isinstance(value, dict):
        return {str(name): _with_text_keys(item) for name, item in value.items()}
    return value


def _stored_by_earlier_release(given: Any) -> bool:
    """Up to format 3, a run's `config.json` spelt out every key, with `[]` or `false` for unset."""
    fits = [fit for fit in given.values() if fit] if isinstance(given, dict) else []
    keys = set(Fit.model_fields) - {"genetics", "shifting"}  # Format 2 may lack these two.
    return bool(fits) and all(
        isinstance(fit, dict)
        and keys <= set(fit)
        and None not in options_of({"shifting": []} | fit)
        for fit in fits
    )


def _with_unset_options(fits: dict[str, Any], is_earlier: bool) -> dict[str, Any]:
    """Only a sensitivity run can switch an option off. In any other fit, off is stored as null.

    Those nulls tell a config that this release stored from one that an earlier release did.
    """
    return fits | {
        name: with_empty_options_unset(fit)
        for name, fit in fits.items()
        if isinstance(fit, dict) and (is_earlier or not fit.get("sensitivity_of"))
    }


def _first_set[T](*options: T | None, default: T) -> T:
    return next((option for option in options if option is not None), default)


class Config(Section):
    name: str = key(
        None,
        "The name of the folder under `results/`. Null: that of the `raw` folder, with `_` "
        "in place of hyphens and spaces.",
    )
    raw: str = key("raw/demo", f"The folder of input tables, or `{PUBLIC_SCORFF}`.")
    river: str | None = key(
        None, "The river's name. It picks the rows of tables that have a `river` column."
    )
    rivers: str | list[str] | None = key(
        None,
        "The rivers to run from a `rivers` table, as a list or as `Aven,Ellé`. Null: all of them.",
    )
    author: str | None = key(None, "The report's author.")
    previous: str | None = key(
        None, "An archive, or an earlier folder of results, to compare this run with."
    )
    mirror: str | None = key(None, "A folder to read public files from, in place of the network.")
    seed: int = key(1, "Seed of every random number.", ge=0)
    first_smolt_year: int | None = key(None, "First smolt year to fit. Null: from the data.")
    last_smolt_year: int | None = key(None, "Last smolt year to fit. Null: from the data.")
    abundance_from: Literal["table", "trap"] = key(
        "table",
        "Either `table` or `trap`. It chooses between the abundance table and the trap model, for "
        "a year that is in both.",
    )
    conservation_limit: float | None = key(
        None, "The river's limit, in eggs. Null: the advice estimates one.", gt=0
    )
    conservation_limit_lower: float | None = key(
        None, "The lowest that an uncertain limit may be. Its range is taken as triangular.", gt=0
    )
    conservation_limit_upper: float | None = key(
        None, "The highest that an uncertain limit may be.", gt=0
    )
    eggs_per_kg: float | None = key(
        None, "If it is set, the advice also gives eggs as kilograms of females.", gt=0
    )
    language: str = key(
        "en",
        "The language of the advice and the overview: `en`, `fr`, `nb`, or the path of a "
        "`.po` file.",
    )
    size_classes: bool = key(
        False, "Whether the stages are small, medium and large fish instead of sea ages."
    )
    as_thesis: bool = key(
        False,
        "Take exploitation as independent between years, and growth as exact, as the thesis does.",
    )
    engine: Literal["auto", "quarto", "pandoc"] = key(
        "auto",
        "The program that renders the documents. `auto` uses `pandoc` for the advice, and "
        "`quarto` for the rest if it works.",
    )
    reading: Reading = Reading()
    fallback: Fallback = Fallback()
    traps: Traps = Traps()
    scales: Scales = Scales()
    fecundity: Fecundity = Fecundity()
    rates: Rates = Rates()
    genetics: Genetics = Genetics()
    observation: Observation = Observation()
    priors: Priors = Priors()
    sampler: Sampler = Sampler()
    fits: dict[str, Fit | None] = key(
        DEFAULT_FITS, "The fits, by name. Yours are added to the defaults, and null removes one."
    )
    advice: Advice = Advice()
    harvest_rules: dict[str, HarvestRule | None] = key(
        DEFAULT_RULES,
        "The rules to test, by name. Yours are added to the defaults, and null removes one.",
    )
    hindcast: Hindcast = Hindcast()
    scenarios: Scenarios = Scenarios()
    evolution: Evolution = Evolution()
    juveniles: Juveniles = Juveniles()
    validation: Validation = Validation()

    @model_validator(mode="before")
    @classmethod
    def _over_defaults(cls, given: dict[str, Any]) -> dict[str, Any]:
        values = merged(cls.defaults(), _with_text_keys(given))
        if isinstance(values["fits"], dict):
            is_earlier = _stored_by_earlier_release(given.get("fits"))
            values["fits"] = _with_unset_options(values["fits"], is_earlier)
        if values["name"] is None:
            values["name"] = re.sub(
                r"\W+", "_", re.split(r"[/\\:]", str(values["raw"]).rstrip("/"))[-1]
            )
        return values

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return cls.model_construct().model_dump()

    @field_validator("name")
    @classmethod
    def _one_folder(cls, name: str) -> str:
        if not re.fullmatch(r"\w([\w .-]*\w)?", name):
            raise ValueError(
                "it names a folder, so use letters, digits, spaces, dots and dashes only, "
                "and put the river's full name under `river`"
            )
        return name

    @field_validator("language")
    @classmethod
    def _a_catalogue(cls, language: str) -> str:
        if language not in LANGUAGES and not language.endswith(".po"):
            raise ValueError(f"give one of {', '.join(LANGUAGES)}, or the path of a `.po` file")
        return language

    @model_validator(mode="after")
    def _limit_in_its_range(self) -> Self:
        lower, upper = self.conservation_limit_lower, self.conservation_limit_upper
        limit = self.conservation_limit
        if (lower or upper) and not (limit and (lower or 0) <= limit <= (upper or limit)):
            raise ValueError(
                "give a `conservation_limit` that lies between `conservation_limit_lower` and "
                "`conservation_limit_upper`"
            )
        return self

    @property
    def limit_range(self) -> tuple[float, float, float] | None:
        """The agreed limit's lowest, likeliest and highest values."""
        if not (limit := self.conservation_limit):
            return None
        return self.conservation_limit_lower or limit, limit, self.conservation_limit_upper or limit

    @property
    def window(self) -> Window:
        return Window(first_smolt_year=self.first_smolt_year, last_smolt_year=self.last_smolt_year)

    @property
    def hindcast_keys(self) -> dict[str, Any]:
        """What a hindcast depends on, as pydantic's `include` takes it."""
        whole = ["seed", "first_smolt_year", "abundance_from", "size_classes", "as_thesis"]
        whole += ["fallback", "traps"]
        whole += ["fecundity", "rates", "genetics", "observation", "priors", "sampler", "hindcast"]
        fit = self.fits.get(ASSESSMENT)
        fits = {ASSESSMENT, fit and fit.sensitivity_of} - {None}
        return dict.fromkeys(whole, True) | {"advice": {"recent_years"}, "fits": fits}

    @property
    def active_fits(self) -> dict[str, Fit]:
        return {name: fit for name, fit in self.fits.items() if fit}

    def fit_settings(self, name: str) -> FitSettings:
        fit = self.active_fits[name]
        parent = self.active_fits.get(fit.sensitivity_of or name, fit)

        def laid_over(part: str) -> dict[str, Any]:
            shared = getattr(parent, part) if parent.variant == fit.variant == THRESHOLD else {}
            return merged(merged(getattr(self, part).model_dump(), shared), getattr(fit, part))

        return FitSettings.model_validate(
            {
                "variant": fit.variant,
                **{part: laid_over(part) for part in ("priors", "rates", "genetics")},
                "sex_weights": fit.sex_weights,
                "observation": self.observation,
                "sampler": self.sampler,
                "seed": self.seed,
                "covariates": {
                    process: _first_set(names, getattr(parent.covariates, process), default=[])
                    for process, names in fit.covariates
                },
                "persistent": _first_set(fit.persistent, parent.persistent, default=[]),
                "shifting": _first_set(fit.shifting, parent.shifting, default=[]),
                "as_thesis": _first_set(fit.as_thesis, parent.as_thesis, default=self.as_thesis),
                "all_years": _first_set(fit.all_years, parent.all_years, default=False),
                "assumed_survival": self.fallback.post_smolt_survival,
            }
        )
