"""A harvest rule, as the config gives it."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from grilse.config.base import Section, key
from grilse.config.stages import RelativeRates

_NAMED_RATES = ("recent", "msy")


class HarvestRule(Section):
    rate: float | Literal["recent", "msy"] | None = key(
        None, "Kill this share of the returns each year, or the `recent` share, or that of `msy`."
    )
    catch: float | None = key(None, "Or kill this number of fish each year.", ge=0)
    surplus: bool = key(False, "Or kill as many fish as the forecast allows, as the advice does.")
    selectivity: RelativeRates | None = key(
        None, "How the catch is shared among the stages. Null: as in `advice.selectivity`."
    )
    highest_rate: float | None = key(
        None,
        "The largest share that any stage may lose. 1 means no ceiling. Null: the advice's "
        "ceiling for a `surplus` rule, and none for other rules.",
        ge=0.01,
        le=1,
    )
    release: bool | None = key(
        None,
        "Whether anglers catch and release the fish that they may not kill. Null: yes, if "
        "they have done so in recent years.",
    )

    @field_validator("rate", mode="before")
    @classmethod
    def _a_share(cls, rate: Any) -> Any:
        if rate is None or rate in _NAMED_RATES:
            return rate
        try:  # After --config, a number is text.
            is_share = not isinstance(rate, bool) and 0 <= float(rate) <= 1
        except (TypeError, ValueError):
            is_share = False
        if not is_share:
            raise ValueError("give a share from 0 to 1, such as 0.2 for 20%, or `recent` or `msy`")
        return rate

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        kinds = {"rate": self.rate is not None, "catch": self.catch is not None}
        given = [f"`{kind}`" for kind, has in (kinds | {"surplus": self.surplus}).items() if has]
        if not given:
            raise ValueError("say what it kills, with a `rate`, a `catch` or `surplus: true`")
        if given[1:]:
            raise ValueError(
                f"it has {' and '.join(given)}, so keep one of them. A rule that has the name of a "
                "default is laid over that default, so give a new kind of rule a new name"
            )
        return self


NO_FISHING, ADVISED = "no_fishing", "advised"
DEFAULT_RULES = {
    NO_FISHING: HarvestRule(rate=0, release=False),
    "as_lately": HarvestRule(rate="recent"),
    "catch_and_release": HarvestRule(rate=0, release=True),
    ADVISED: HarvestRule(surplus=True),
    "advised_1sw_only": HarvestRule(surplus=True, selectivity={"1SW": 1, "2SW": 0}, release=True),
    "whole_surplus": HarvestRule(surplus=True, highest_rate=1),
    "msy_rate": HarvestRule(rate="msy", selectivity="equal"),
}
