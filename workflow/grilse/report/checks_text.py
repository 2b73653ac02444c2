"""What the report says of the checks on its fits: convergence, fit, validation and the truth."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.config.fits import THRESHOLD
from grilse.report import markdown, wording
from grilse.report.results import Results
from grilse.tables.labels import label

HIGH_PARETO_K = 0.7
_LEAST_LOO_DIFFERENCE = 4
_HIDDEN_COST = 0.02


def held(rows: pd.DataFrame, value: str = "truth") -> dict[str, Any]:
    """How many of the rows' intervals hold the value."""
    rows, ends = rows.dropna(subset=value), ("q05", "q95") if "q05" in rows else ("q025", "q975")
    inside = rows[value].between(*(rows[end] for end in ends))
    return {"count": inside.sum(), "of": len(rows), "share": inside.mean(), "rows": rows}


@dataclass(frozen=True)
class Checks:
    results: Results
    HIGH_PARETO_K = HIGH_PARETO_K

    @property
    def diagnostics(self) -> pd.DataFrame:
        return self.results.rows("diagnostics").merge(self.results.rows("sampling"))

    @property
    def misfits(self) -> list[str]:
        rows = self.results.rows("data_fit_summary")
        rows = rows[rows["p_value"] < wording.MISFIT]
        return list((rows["stage"] + " " + rows["source"]).map(self.results.named).unique())

    def power_scaling(self, fit: str) -> tuple[pd.DataFrame, int]:
        """A fit's parameters, and how many are sensitive to the priors."""
        rows = self.results.rows("power_scaling", fit=fit).merge(self.results.rows("parameters"))
        sensitive = sum(rows["reading"] != "robust")
        # No power changes a uniform prior, so h² would pass for robust whatever the data said.
        if self.results.row("priors", fit=fit, parameter="h2").get("prior", "").startswith("Unif"):
            rows.loc[rows["parameter"] == "h2", "reading"] = "not testable: a uniform prior"
        rows["cell"] = [markdown.estimate(row, "auto") for row in rows.to_dict("records")]
        if fit == THRESHOLD and self.results.row("evolution_basis").get("h2_from_prior"):
            h2 = self.results.parameter(fit, "h2")  # Its median would only repeat the prior's.
            ends = (markdown.number(h2[end]) for end in ("q05", "q95"))
            rows.loc[rows["parameter"] == "h2", "cell"] = " to ".join(ends)
        return self.results.with_labels(rows), sensitive

    @property
    def growth_against_truth(self) -> float:
        rows = self.results.rows("truth_growth")
        return rows["anomaly"].corr(rows["truth"])

    @property
    def juvenile_models(self) -> dict[str, Any]:
        """The model with the random effect against the one without."""
        loo = self.results.row("juvenile_loo", model="homogeneous")
        full, naive = (
            self.results.row("juvenile_trade_offs", model=model, trade_off="maturing")
            for model in ("heterogeneous", "homogeneous")
        )
        size = abs(loo["difference"])
        return loo | {
            "told_apart": size > 2 * loo["difference_se"] and size >= _LEAST_LOO_DIFFERENCE,
            "unreliable": self.results.rows("juvenile_loo")["max_pareto_k"].max() > HIGH_PARETO_K,
            "cost_hidden": full["q975"] < 0 and naive["median"] > full["median"] + _HIDDEN_COST,
        }

    @property
    def refits(self) -> dict[str, int]:
        fits = self.results.rows("validation_replicates").dropna(subset="median")
        missed = fits["converged"].eq(False).sum()
        return {"rivers": fits["verdict"].count(), "fits": len(fits), "missed": missed}

    @property
    def clear(self) -> dict[str, Any]:
        """How many replicates were called clear: without inheritance, with it, and with a gene."""
        rows = self.results.rows("validation_verdicts")
        rows = rows.assign(clear_in=(rows["share"] * rows["replicates"]).round())
        null = rows[rows["environment"] != "all three"]
        with_h2 = rows[(rows["h2"] > 0) & (rows["years"] == null["years"].iloc[0])]
        return {
            "null": null[["clear_in", "replicates"]].sum().to_dict(),
            "counts": with_h2.to_dict("records"),
            "gene": rows[rows["gene"] == "large"].to_dict("records")[0],
        }

    @property
    def false_trends(self) -> list[str]:
        rows = self.results.rows("validation_trends", environment=["independent", "autocorrelated"])
        return [
            f"in {markdown.percent(row.share)} of the rivers with {row.environment} years"
            for row in rows.itertuples()
        ]

    @property
    def estimates(self) -> pd.DataFrame:
        return self.results.rows("validation_estimates").sort_values("model", kind="stable")

    @property
    def too_narrow(self) -> list[str]:
        rows = self.results.rows("validation_recovery").query("coverage + 2 * coverage_se < 0.9")
        return [label(name).lower() for name in rows["quantity"]]

    @property
    def mohn(self) -> dict[str, Any]:
        rows = self.results.rows("validation_mohn")
        columns = {label(name): f"{name} fine" for name in rows["quantity"].unique()}
        return {
            "peels": rows["peels"].max(),
            "largest": rows.loc[rows["rho"].abs().idxmax()].to_dict(),
            "table": rows.pivot(index="fit", columns="quantity", values="rho").reset_index(),
            "columns": {"Model": "fit label"} | columns,
        }
