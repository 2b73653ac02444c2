"""Maturation and what explains it, by the thesis's models."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import logit

from grilse.biology import ADULTS, SEXES
from grilse.figures.sea_age_figures import through_the_years
from grilse.figures.style import (
    GREY,
    NAMES,
    band,
    dots,
    legend_below,
    line,
    look,
    needs,
    nth_look,
    panels,
    rule_at,
    whiskers,
)
from grilse.tables.files import Tables
from grilse.tables.labels import label

_RATE = "Share maturing as 1SW"
_QUANTILES = ["median", "q05", "q95"]


@needs("maturation")
def maturation(tables: Tables) -> Figure:
    return through_the_years(tables["maturation"].query("fit == 'baseline'"))


@needs("rates")
def survival_and_exploitation(tables: Tables) -> Figure | None:
    rates = dict(list(tables["rates"].query("fit == 'baseline'").groupby("rate")))
    means = tables["parameters"].query("fit == 'baseline'").set_index("parameter")["median"]
    survivals = {
        "post_smolt_survival": ("Smolt year", "Post-smolt survival"),
        "repeat_survival": ("Year of spawning", "Survival from spawning"),
    }
    survivals = {name: labels for name, labels in survivals.items() if name in rates}
    fished = bool(tables["series"]["catch"].notna().any())
    if not (survivals or fished):
        return None
    figure, axes = panels(1, len(survivals) + fished)
    for ax, (name, (year, rate)) in zip(axes, survivals.items(), strict=False):
        band(ax, rates[name], "year", look("") | {"label": None})
        ax.set(xlabel=year, ylabel=rate, ylim=0)
    if not fished:
        return figure
    right = axes[-1]
    for age in (age for age in ADULTS if f"exploitation_{age.lower()}" in rates):
        band(right, rates[f"exploitation_{age.lower()}"], "year", look(age))
        right.axhline(
            means[f"mean_exploitation_{age.lower()}"], color=look(age)["color"], lw=0.8, ls=":"
        )
    right.set(
        xlabel="Year of return", ylabel="Exploitation rate", ylim=(0, max(right.get_ylim()[1], 0.1))
    )
    legend_below(figure)
    return figure


def _h2(ax: Axes, tables: Tables, labels: dict[str, str], priors: bool = False) -> None:
    densities = tables["prior_posterior"].query("parameter == 'h2'")
    for place, (fit, text) in enumerate(labels.items()):
        rows, style = densities[densities["fit"] == fit], nth_look(place, text)
        line(ax, rows["value"], rows["posterior"], style | ({"linestyle": "-"} if priors else {}))
        if priors:
            line(
                ax,
                rows["value"],
                rows["prior"],
                style | {"linestyle": ":", "label": None, "linewidth": 1},
            )
    if priors:
        line(
            ax, [], [], {"color": GREY, "linestyle": ":", "label": "The prior, in the same colour"}
        )
    ax.set(xlabel=label("h2"), ylabel="Density", xlim=(0, 1), ylim=(0, None))
    ax.legend(loc="upper right")


def _under_priors(tables: Tables, variant: str) -> Figure | None:
    fits = tables["fits"][(tables["fits"]["variant"] == variant) & tables["fits"]["assumes"].isna()]
    if fits.empty:
        return None
    fits = fits.sort_values("h2_prior", ascending=False)  # A prior keeps its colour.
    figure, (ax,) = panels(height=2.4)
    labels = "Posterior, from a " + fits["h2_prior"] + " prior"
    _h2(ax, tables, dict(zip(fits["fit"], labels, strict=True)), priors=True)
    return figure


@needs("prior_posterior")
def h2_by_regression(tables: Tables) -> Figure | None:
    return _under_priors(tables, "heritability")


@needs("prior_posterior")
def h2_by_breeders_equation(tables: Tables) -> Figure | None:
    return _under_priors(tables, "breeder")


@needs("prior_posterior")
def h2_with_growth(tables: Tables) -> Figure | None:
    labels = {"heritability": "Without growth", "growth_heritability": "With growth"}
    if not set(labels) <= set(tables["fits"]["fit"]):
        return None
    figure, (ax,) = panels(height=2.4)
    _h2(ax, tables, labels)
    return figure


@needs("prior_posterior")
def h2_by_assumption(tables: Tables) -> Figure | None:
    fits = tables["fits"].query("not all_years").dropna(subset="h2_prior")
    changed = list(fits.dropna(subset="assumes").groupby("variant", sort=False))
    if not changed:
        return None
    figure, axes = panels(len(changed), height=2 * len(changed))
    for ax, (variant, runs) in zip(axes, changed, strict=True):
        main = {variant: "As configured"} if variant in set(fits["fit"]) else {}
        _h2(ax, tables, main | dict(zip(runs["fit"], runs["assumes"], strict=True)), priors=True)
        ax.set_title(runs["model"].iloc[0])
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def _response(tables: Tables, fit: str, x_label: str) -> Figure | None:
    points, curves = (
        tables[name][tables[name]["fit"] == fit] for name in ("response_points", "response_curves")
    )
    if points.empty:
        return None
    figure, axes = panels(1, 2)
    for ax, scale in zip(axes, (logit, lambda rates: rates), strict=True):
        for sex in SEXES:
            year, curve = (table[table["sex"] == sex] for table in (points, curves))
            band(ax, curve.assign(**scale(curve[_QUANTILES])), "value", look(sex))
            dots(ax, year["value_median"], scale(year["median"]), look(sex))
        ax.set_xlabel(x_label)
    axes[0].set_ylabel("Maturation (logit)")
    axes[1].set_ylabel(_RATE)
    legend_below(figure)
    return figure


@needs("response_points")
def midparent_response(tables: Tables) -> Figure | None:
    return _response(tables, "heritability", "Midparent share of 1SW (logit)")


@needs("response_points")
def growth_response(tables: Tables) -> Figure | None:
    return _response(tables, "growth", "Growth anomaly (sd)")


@needs("maturation_residuals")
def residuals(tables: Tables) -> Figure | None:
    table = tables["maturation_residuals"]
    if "heritability" not in set(table["fit"]):
        return None
    figure, axes = panels(1, 2)
    for ax, sex in zip(axes, SEXES, strict=True):
        for place, (fit, text) in enumerate(
            {"baseline": "Without heritability", "heritability": "With it"}.items()
        ):
            band(
                ax,
                table[(table["fit"] == fit) & (table["sex"] == sex)],
                "smolt_year",
                nth_look(place, text),
            )
        rule_at(ax, 0)
        ax.set(title=NAMES[sex], xlabel="Smolt year", ylabel="Residual (logit)")
    legend_below(figure)
    return figure


@needs("response_points")
def synchrony(tables: Tables) -> Figure | None:
    parents: pd.DataFrame = tables["response_points"].query(
        "fit == 'heritability' and sex == 'female'"
    )
    smolts = tables["series"].query("stage == 'smolt'")
    if parents.empty or smolts["growth"].isna().all():
        return None
    figure, (left, right) = panels(1, 2, height=2.4, sharex=True)
    trait = parents.assign(**{name: parents[f"value_{name}"] for name in _QUANTILES})
    whiskers(left, trait["smolt_year"], trait, look("female"))
    rule_at(left, trait["median"].mean())
    right.plot(smolts["year"], smolts["growth"], **look(""))
    rule_at(right, 0)
    left.set(xlabel="Smolt year", ylabel="Midparent, female scale (logit)")
    right.set(xlabel="Smolt year", ylabel="Growth anomaly (sd)")
    return figure


@needs("maturation_by_smolt_age")
def smolt_age(tables: Tables) -> Figure | None:
    table = tables["maturation_by_smolt_age"].query("fit == 'smolt_age'")
    if table.empty:
        return None
    figure, axes = panels(1, 2, sharey=True)
    for ax, sex in zip(axes, SEXES, strict=True):
        for age, rows in table[table["sex"] == sex].groupby("river_age"):
            band(ax, rows, "smolt_year", look(f"age {age}") | {"label": f"Smolted at age {age}"})
        ax.set(title=NAMES[sex], xlabel="Smolt year", ylim=(0, 1))
    axes[0].set_ylabel(_RATE)
    legend_below(figure)
    return figure
