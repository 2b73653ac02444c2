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
    relative = peels["median"] / peels["reference"] - 1
    rho = relative.groupby([peels["fit"], peels["quantity"]], sort=False)
    return {
        "validation_peels": peels,
        "validation_mohn": rho.agg(rho="mean", peels="size").reset_index(),
    }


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
