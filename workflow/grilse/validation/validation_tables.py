"""The validation's verdicts, each with its Monte Carlo error."""

import pandas as pd
from scipy import stats

from grilse.inheritance.verdict_table import rose_or_fell
from grilse.tables.files import Tables
from grilse.tables.intervals import interval


def _share(hits: pd.Series) -> dict[str, float]:
    bounds = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(0.95, "wilson")
    return {
        "replicates": len(hits),
        "share": hits.mean(),
        "share_q025": bounds.low,
        "share_q975": bounds.high,
    }


def _recovery(rows: pd.DataFrame) -> pd.DataFrame:
    """Years of one river are not independent, so errors come from the rivers' means."""
    by_quantity = rows.groupby("quantity", sort=False)[["mean_error", "bias", "coverage"]]
    table = by_quantity.mean().join(by_quantity.sem().add_suffix("_se"))
    return table.assign(replicates=by_quantity.size()).reset_index()


def _estimates(h2: pd.DataFrame, observed: pd.Series, detection: float) -> pd.DataFrame:
    """What each model reports for a known h², beside what it reported for the real river."""
    return pd.DataFrame(
        {"model": model, "h2": truth, "environment": environment, "replicates": len(rows)}
        | interval(rows["median"].to_numpy())
        | {
            "observed": observed[model],
            "high": (rows["q05"] > detection).sum(),
            "covered": rows["truth"].between(rows["q05"], rows["q95"]).sum(),
            "as_high_as_observed": (rows["median"] >= observed[model]).sum(),
        }
        for (model, truth, environment), rows in h2.groupby(
            ["model", "h2", "environment"], sort=False
        )
    )


def _verdicts(rows: pd.DataFrame) -> pd.DataFrame:
    """The rivers without inheritance or genotypes are told apart by environment."""
    null = rows["h2"].eq(0) & rows["gene"].eq("none") & rows["length"].isna()
    rows = rows.assign(environment=rows["environment"].where(null, "all three"))
    cases = ["gene", "years", "h2", "environment"]
    return pd.DataFrame(
        dict(zip(cases, case, strict=True))
        | _share(of_case["verdict"] == "clear")
        | {"small": (of_case["verdict"] == "small").sum()}
        for case, of_case in rows.groupby(cases, sort=False)
    )


def replicate_tables(replicates: pd.DataFrame, observed_h2: pd.Series, detection: float) -> Tables:
    h2, trends = (replicates[replicates["quantity"] == q] for q in ("h2", "maturation_change"))
    trends = trends[trends["h2"] == 0]
    return {
        "validation_replicates": replicates,
        "validation_recovery": _recovery(replicates.dropna(subset="coverage")),
        "validation_estimates": _estimates(h2[h2["compared"]], observed_h2, detection),
        "validation_verdicts": _verdicts(h2.dropna(subset="verdict")),
        "validation_trends": pd.DataFrame(
            {"environment": environment} | _share(pd.Series(rose_or_fell(rows) != "open"))
            for environment, rows in trends.groupby("environment", sort=False)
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
        observed = parameters.query("parameter == 'h2'").set_index("fit")["median"]
        tables |= replicate_tables(
            pd.concat(replicates.values(), ignore_index=True), observed, detection
        )
    if filled := [table for table in peels.values() if len(table)]:
        tables |= retrospective_tables(pd.concat(filled, ignore_index=True))
    return tables
