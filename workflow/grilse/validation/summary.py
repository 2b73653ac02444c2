"""The validation's verdicts, each with its Monte Carlo error."""

import pandas as pd
from scipy import stats

from grilse.files import Tables


def _share(hits: pd.Series) -> dict[str, float]:
    bounds = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(0.95, "wilson")
    return {
        "replicates": len(hits),
        "share": hits.mean(),
        "share_q025": bounds.low,
        "share_q975": bounds.high,
    }


def _recovery(rows: pd.DataFrame) -> pd.DataFrame:
    """Years of one replicate are not independent, so errors come from the replicates' means."""
    rows = rows.assign(
        bias=rows["median"] - rows["truth"],
        coverage=rows["truth"].between(rows["q05"], rows["q95"]),
    )
    rows["mean_error"] = rows["bias"].abs()
    scores = ["mean_error", "bias", "coverage"]
    means = rows.groupby(["quantity", "replicate"], sort=False)[scores].mean()
    by_quantity = means.groupby("quantity", sort=False)
    table = by_quantity.mean().join(by_quantity.sem().add_suffix("_se"))
    return table.assign(replicates=by_quantity.size()).reset_index()


def _skill(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Skill is 1 − MSE / the naive mean's MSE, on the log scale."""
    scored = forecasts.assign(
        error=(forecasts["median"] - forecasts["reference"]) ** 2,
        naive_error=(forecasts["naive"] - forecasts["reference"]) ** 2,
        coverage=forecasts["reference"].between(forecasts["q05"], forecasts["q95"]),
    ).groupby(["fit", "quantity"], sort=False)
    means = scored[["error", "naive_error", "coverage"]].mean()
    table = {
        "forecasts": scored.size(),
        "rmse": means["error"] ** 0.5,
        "naive_rmse": means["naive_error"] ** 0.5,
        "skill": 1 - means["error"] / means["naive_error"],
        "coverage": means["coverage"],
    }
    return pd.DataFrame(table).reset_index()


def replicate_tables(replicates: pd.DataFrame, observed_h2: float, detection: float) -> Tables:
    nulls = replicates[replicates["experiment"].str.startswith("null_")]
    power = replicates[replicates["experiment"] == "power"]
    return {
        "validation_replicates": replicates,
        "validation_recovery": _recovery(replicates[replicates["experiment"] == "recovery"]),
        "validation_false_positives": pd.DataFrame(
            {
                "truth": name.removeprefix("null_"),
                "observed_h2": observed_h2,
                "typical_h2": rows["median"].median(),
            }
            | _share(rows["median"] >= observed_h2)
            for name, rows in nulls.groupby("experiment")
        ),
        "validation_power": pd.DataFrame(
            {"h2": h2, "years": years, "typical_h2": rows["median"].median()}
            | _share(rows["q05"] > detection)
            for (h2, years), rows in power.groupby(["truth", "years"])
        ),
    }


def retrospective_tables(peels: pd.DataFrame) -> Tables:
    estimates, forecasts = (peels[peels["kind"] == kind] for kind in ("estimate", "forecast"))
    relative = estimates["median"] / estimates["reference"] - 1
    rho = relative.groupby([estimates["fit"], estimates["quantity"]], sort=False).agg(
        rho="mean", peels="size"
    )
    tables = {"validation_peels": peels, "validation_mohn": rho.reset_index()}
    return tables | ({"validation_skill": _skill(forecasts)} if len(forecasts) else {})


def validation_tables(
    replicates: Tables, peels: Tables, parameters: pd.DataFrame, detection: float
) -> Tables:
    tables: Tables = {}
    if replicates:
        observed = parameters.query("fit == 'heritability' and parameter == 'h2'")["median"].item()
        tables |= replicate_tables(
            pd.concat(replicates.values(), ignore_index=True), observed, detection
        )
    if found := [table for table in peels.values() if len(table)]:
        tables |= retrospective_tables(pd.concat(found, ignore_index=True))
    return tables
