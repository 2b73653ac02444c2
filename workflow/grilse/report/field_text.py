"""What the chapters on the data and on the river's fish say of their tables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.biology import SMOLT_AGES
from grilse.config.fits import Fallback
from grilse.report import markdown
from grilse.report.results import Results

CLOSE_AIC = 2


@dataclass(frozen=True)
class Field:
    results: Results
    CLOSE_AIC = CLOSE_AIC

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each stage that the main fit was given, over all of its years."""
        r, rows = self.results, []
        history = r.history if r.widest_series == "series" else r.all_years
        for stage in history.calendar.stages[not history.counts_smolts :]:
            series = r.rows(r.widest_series, stage=stage)
            sexed = series.loc[~series["sexing_assumed"], ["females", "males"]].sum().sum()
            counted = r.rows("runs", stage=stage, source="spawners").set_index("year")
            runs = series["mean"].fillna(series["year"].map(counted["mean"]))
            years = series["year"][runs.notna()]
            span = f"{years.min()}–{years.max()}" if len(years) else None
            sizes = runs.agg(["count", "median", "min", "max"])
            rows.append({"stage": stage, "years": span, "sexed": sexed, **sizes})
        return pd.DataFrame(rows)

    @property
    def sources(self) -> list[str]:
        return [
            source
            for source in self.results.rows("runs")["source"].unique()
            if source != "spawners"
        ]

    @property
    def commonest_age(self) -> dict[str, Any]:
        """The commonest smolt age, with its least and greatest share of a year's aged smolts."""
        series = self.results.widest_series
        aged = self.results.rows(series, stage="smolt", ages_assumed=False).query("aged > 0")
        usual = self.results.history.usual_ages
        age = max(usual, key=usual.__getitem__)
        shares = aged[f"age{age}"] / aged["aged"]
        return {"age": age, "least": shares.min(), "most": shares.max()} if len(aged) else {}

    @property
    def adults_aged(self) -> bool:
        stages = list(self.results.history.calendar.sea_ages)
        return bool(self.results.rows("series", stage=stages)["aged"].sum())

    @property
    def standard_values(self) -> str:
        """Where the dotted lines of the figures of sex ratio and fecundity come from."""
        names = ("female_share_1sw", "female_share_2sw", "eggs_1sw", "eggs_2sw")
        fallback, defaults = self.results.config.fallback, Fallback()
        if all(getattr(fallback, name) == getattr(defaults, name) for name in names):
            return "the standard values that ICES uses for France"
        return "the standard values that the config gives"

    @property
    def has_growth_errors(self) -> bool:
        return bool(self.results.rows("series")["growth_se"].count())

    @property
    def trap_differences(self) -> list[str]:
        rows = self.results.rows("trap_comparison")
        typical = rows["difference"].abs().groupby(rows["stage"]).median()
        return [f"{markdown.percent(x, 1)} for {markdown.fish(s)}" for s, x in typical.items()]

    @property
    def trap_higher(self) -> float:
        return (self.results.rows("trap_comparison")["difference"] > 0).mean()

    @property
    def growth(self) -> dict[str, Any]:
        rows, unusable = (self.results.rows(t) for t in ("growth_anomalies", "unusable_scales"))
        return {
            "fish": rows["fish"].sum(),
            "years": len(rows),
            "measure": rows["measure"].iloc[0],
            "unusable": unusable["fish_id"].nunique() if len(unusable) else 0,
            **rows["increment_mm"].agg(["mean", "std"]),
        }

    @property
    def unusable_scales(self) -> pd.DataFrame:
        reasons = self.results.rows("unusable_scales").groupby(["lost", "reason"])
        return reasons.size().reset_index(name="fish")

    @property
    def closest_model(self) -> dict[str, Any]:
        models = self.results.rows("scale_validation").query("model != 'average'")
        return models.sort_values("sum_of_squares").iloc[0].to_dict()

    @property
    def back_calculation_columns(self) -> dict[str, str]:
        columns = {"Model": "model label", "In the average": "averaged yes"}
        if self.results.has("scale_recaptures"):
            columns["Sum of squares (mm²)"] = "sum_of_squares whole"
        return columns | {
            f"Bias, age-{age} smolts (mm)": f"bias_age{age}_mm tenths"
            for age in SMOLT_AGES
            if f"bias_age{age}_mm" in self.results.rows("scale_validation")
        }

    @property
    def sex_ratios(self) -> list[dict[str, Any]]:
        """For smolts and for adults: the chosen GAM, and the mean share of males at each age."""
        ratios = []
        for group, models in self.results.rows("sex_ratio_models").groupby("group", sort=False):
            fitted = self.results.rows("sex_ratio", group=group)
            males = [
                f"{markdown.percent(x)} of {'them' if age == 'all ages' else markdown.fish(age)}"
                for age, x in fitted.groupby("age")["median"].mean().items()
            ]
            ratios.append(
                {"group": group, "males": males, "alone": len(models) == 1}
                | {"model": models.loc[models["selected"], "model"].item()}
                | {"rivalled": (models["aic"] < models["aic"].min() + CLOSE_AIC).sum() > 1}
            )
        return ratios

    @property
    def input_files(self) -> pd.DataFrame:
        """Each hash is in two halves, so that a narrow page can break it."""
        hashes = self.results.checked["hashes"].items()
        return pd.DataFrame({"file": name, "digest": f"{x[:32]} {x[32:]}"} for name, x in hashes)
