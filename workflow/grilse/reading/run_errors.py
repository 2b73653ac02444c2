"""An abundance's standard deviation, from a CV, from limits or from the config."""

from statistics import NormalDist

import pandas as pd

from grilse.config.stages import Reading
from grilse.reading.headings import limit_of, understood
from grilse.reading.problems import PART, FileFindings, setting

_USUAL_INTERVAL = 0.95
_RANGE_ODDS = 2
_SHARE_SEEN_SD = 0.3  # On the logit scale. A share seen is itself a judgement.


def _coverage(headings: dict[str, str], reading: Reading, report: FileFindings) -> float:
    if reading.interval:
        return reading.interval
    low, high = ((limit_of(headings.get(side, "")) or ("", None))[1] for side in ("lower", "upper"))
    if low and high and 50 <= (percent := high if low == high else high - low) < 100:
        report.note(f"sd is worked out from the limits, as a {percent:g}% interval.")
        return percent / 100
    report.warn(
        f"sd is worked out from the limits, taken to be a {_USUAL_INTERVAL:.0%} interval. "
        f"Say so, or give another, with {setting('interval', to=_USUAL_INTERVAL)}."
    )
    return _USUAL_INTERVAL


def _from_limits(table: pd.DataFrame, reading: Reading, report: FileFindings) -> pd.Series:
    rows = table.dropna(subset=["lower", "upper"])
    outside = (rows["lower"] > rows["mean"]) | (rows["mean"] > rows["upper"])
    message = "{lower:g} to {upper:g} does not hold the estimate, {mean:g}. Correct one of them."
    report.rows(rows[outside], "lower", message)
    parts = pd.Series(rows.index // PART, rows.index)
    z = {
        part: NormalDist().inv_cdf((1 + _coverage(report.parts[part][1], reading, report)) / 2)
        for part in set(parts)
    }
    return ((rows["upper"] - rows["lower"]).abs() / (2 * parts.map(z))).astype(float)


def _warn_of_cvs(name: str, table: pd.DataFrame, reading: Reading, report: FileFindings) -> None:
    if "cv" in reading.units.get(name, {}):
        return
    for part, cvs in table["cv"].dropna().groupby(lambda index: index // PART):
        in_percent = understood(report.parts[part][1]["cv"]).share
        if (in_percent and 0 < cvs.max() < 0.01) or cvs.median() > 1:
            line = setting("units", name, "cv", to="fraction" if in_percent else "percent")
            message = f"these could be fractions or percentages. Say which, as in {line}."
            report.error(message, cvs.index[0], "cv")
            report.refused.update((index, "sd") for index in cvs.index)
            table.loc[cvs.index, "cv"] = None


def with_sd(name: str, table: pd.DataFrame, reading: Reading, report: FileFindings) -> pd.DataFrame:
    """Each row takes the first that it has of `sd`, `cv` and limits."""
    _warn_of_cvs(name, table, reading, report)
    sd = table["sd"].fillna(table["cv"] * table["mean"])
    sd = sd.fillna(_from_limits(table[sd.isna()], reading, report))
    for index, column in list(report.refused):
        if column in ("cv", "lower", "upper"):
            report.refused.add((index, "sd"))
    return table.assign(sd=sd)


def with_unseen_fish(table: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """A count that found only a share of the spawners is scaled up to all of them.

    Its error then also has the binomial sampling of the fish seen, and the error of that share.
    """
    share, seen = table["share_seen"].fillna(1), table["mean"]
    if not (is_partial := (share < 1) & seen.notna()).any():
        return table
    report.note(f"{is_partial.sum()} of the counts are divided by their `share_seen`.")
    variance = table["sd"] ** 2 + seen.clip(lower=1) * (1 - share)
    variance += (seen * (1 - share) * _SHARE_SEEN_SD) ** 2
    return table.assign(mean=seen / share, sd=table["sd"].mask(is_partial, variance**0.5 / share))


def with_ranges(table: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """Experts' rates that come with no range get a wide one."""
    if table[["lower", "upper"]].notna().any(axis=None) or report.refused:
        return table
    rate = table["rate"]
    lower, upper = (rate * f / (1 - rate + rate * f) for f in (1 / _RANGE_ODDS, _RANGE_ODDS))
    ends = {"lower": round(float(lower.min()), 2), "upper": round(float(upper.max()), 2)}
    report.warn(
        "the rates have no range, so each is given one that runs from half of its odds to twice "
        "them. Add your experts' own, under `lower` and `upper`. Or give one range for all, as in "
        f"{setting('constants', 'catch_rates', to=ends)}."
    )
    return table.assign(lower=lower, upper=upper)


def with_default_cv(table: pd.DataFrame, reading: Reading, report: FileFindings) -> pd.DataFrame:
    sd = table["sd"]
    if (given := reading.default_cv) is not None:
        cvs = table["stage"].map(given if isinstance(given, dict) else lambda _: given)
        assumed = (cvs.astype(float) * table["mean"])[sd.isna()].dropna()
        if len(assumed):
            report.warn(f"{len(assumed)} of the runs have no error, and take `reading.default_cv`.")
        sd = sd.fillna(assumed)
    return table.assign(sd=sd)
