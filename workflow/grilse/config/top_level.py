"""The whole config."""

import re
from typing import Any, Literal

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
)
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


def _with_text_keys(value: Any) -> Any:
    """YAML reads a scenario named 9 as a number."""
    if isinstance(value, dict):
        return {str(name): _with_text_keys(item) for name, item in value.items()}
    return value


class Config(Section):
    name: str = key(
        None,
        "The folder under `results/`. Null: the `raw` folder's name, with `_` for - or a space.",
    )
    raw: str = key("raw/demo", f"The folder of input tables, or `{PUBLIC_SCORFF}`.")
    river: str | None = key(
        None, "The river's name. It picks the rows of tables that have a `river` column."
    )
    rivers: str | list[str] | None = key(
        None, "With a `rivers` table, only these of its rivers: a list, or `Aven,Ellé`."
    )
    author: str | None = key(None, "The report's author.")
    mirror: str | None = key(None, "A folder to read public files from, in place of the network.")
    seed: int = key(1, "Seed of every random number.", ge=0)
    first_smolt_year: int | None = key(None, "First smolt year to fit. Null: from the data.")
    last_smolt_year: int | None = key(None, "Last smolt year to fit. Null: from the data.")
    abundance_from: Literal["table", "trap"] = key(
        "table", "Which wins where both give a year: the abundance `table` or the `trap` model."
    )
    conservation_limit: float | None = key(
        None, "The river's limit, in eggs. Null: the advice estimates one.", gt=0
    )
    size_classes: bool = key(
        False, "The stages are small, medium and large fish, which only stand in for sea ages."
    )
    as_thesis: bool = key(
        False,
        "Take exploitation as independent between years, and growth as exact, as the thesis does.",
    )
    engine: Literal["auto", "quarto", "pandoc"] = key(
        "auto", "What renders the report. `auto`: `quarto` if it is there and works, or `pandoc`."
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
        DEFAULT_FITS, "Fits by name. Yours are laid over the defaults; null removes one."
    )
    advice: Advice = Advice()
    hindcast: Hindcast = Hindcast()
    scenarios: Scenarios = Scenarios()
    evolution: Evolution = Evolution()
    juveniles: Juveniles = Juveniles()
    validation: Validation = Validation()

    @model_validator(mode="before")
    @classmethod
    def _over_defaults(cls, given: dict[str, Any]) -> dict[str, Any]:
        values = merged(cls.defaults(), _with_text_keys(given))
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
        as_thesis = (x for x in (fit.as_thesis, parent.as_thesis, self.as_thesis) if x is not None)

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
                    process: names or getattr(parent.covariates, process)
                    for process, names in fit.covariates
                },
                "persistent": fit.persistent or parent.persistent,
                "shifting": fit.shifting or parent.shifting,
                "as_thesis": next(as_thesis),
                "all_years": fit.all_years or parent.all_years,
                "assumed_survival": self.fallback.post_smolt_survival,
            }
        )
