"""A simulated river's truth beside what was estimated from its data."""

from typing import Any

import pandas as pd

from grilse.config.fits import THRESHOLD
from grilse.tables.files import Tables


def _parameters(truth: dict[str, Any], tables: Tables) -> pd.DataFrame:
    """The fit that has the true model's form, or the nearest that was run."""
    fits = list(tables["parameters"]["fit"])
    fit = next(name for name in ("growth_heritability", "heritability", "baseline") if name in fits)
    rows = tables["parameters"][tables["parameters"]["fit"] == fit]
    rows = rows.assign(truth=rows["parameter"].map(truth["parameters"])).dropna(subset="truth")
    if len(change := tables.get("length_trends", pd.DataFrame())):
        change = change.query("quantity == 'fecundity' and stage == 'adult'")[
            ["median", "q05", "q95"]
        ]
        known = {
            "fit": fit,
            "parameter": "fecundity_change",
            "truth": truth["design"]["fecundity_change"],
        }
        rows = pd.concat([rows, change.assign(**known)])
    return rows


def _yearly_shares(tables: Tables) -> pd.DataFrame:
    """Those that the report gives."""
    shares = tables["maturation"]
    if not len(span := tables.get("maturation_trends", pd.DataFrame())):
        return shares[shares["fit"] == "baseline"]
    years = shares["smolt_year"].between(*span.iloc[0][["first_year", "last_year"]])
    return shares[years & (shares["fit"] == THRESHOLD)]


def truth_tables(truth: dict[str, Any], tables: Tables) -> Tables:
    if "maturation" not in truth:  # A river that is known from its catches
        returns = pd.DataFrame(truth["runs"]).groupby("year")["run"].sum().rename("truth")
        status = tables["status"].query("quantity == 'returns'")
        return {"truth_returns": status.join(returns, "year", "inner")}
    years = pd.Index(truth["smolt_year"], name="smolt_year")
    maturation = (
        pd.DataFrame(truth["maturation"], years)
        .reset_index()
        .melt("smolt_year", var_name="sex", value_name="truth")
    )
    result = {
        "truth_parameters": _parameters(truth, tables),
        "truth_maturation": _yearly_shares(tables).merge(maturation),
    }
    if len(growth := tables.get("growth_anomalies", pd.DataFrame())):
        result["truth_growth"] = growth.join(
            pd.Series(truth["growth"], years, name="truth"), "smolt_year", "inner"
        )
    if "trap_abundance" in tables:
        result["truth_runs"] = tables["trap_abundance"].merge(
            pd.DataFrame(truth["runs"]).rename(columns={"run": "truth"})
        )
    if len(tables.get("allele_frequency", ())) and "late_allele" in truth:
        late = pd.Series(truth["late_allele"], years, name="truth")
        result["truth_allele"] = tables["allele_frequency"].join(late, "smolt_year", "inner")
        chances = [chance for by_sex in truth["genotype_maturation"] for chance in by_sex]
        result["truth_genotypes"] = tables["genotype_maturation"].assign(truth=chances)
    in_lengths = "length" in set(tables.get("norm_fish", {}).get("measure", ()))
    if in_lengths and "sizes" in truth:
        effects = tables["size_effects"]
        result["truth_sizes"] = effects.assign(truth=effects["effect"].map(truth["sizes"])).dropna()
    if "juveniles" in tables:
        juveniles = tables["juveniles"]
        result["truth_juveniles"] = juveniles.assign(
            truth=juveniles["parameter"].map(truth["juveniles"])
        )
    return result
