"""Slips that can be seen. Each could also be true of a real river, so each is only a warning."""

import numpy as np
import pandas as pd

from grilse.biology import REPEAT, USUAL_ADULTS
from grilse.reading.problems import PART, FileFindings, Reports, setting, some
from grilse.tables.files import Tables
from grilse.tables.schemas import RATE_COLUMNS

_NEIGHBOURS = 6  # The nearest years, against which a year is judged
_FOLD = 6  # A slip of one digit is tenfold, on top of a year's own departure.
_MANY = 30  # Fish. Below this, sampling error alone gives zeros and large ratios.
_MARKED_ELSEWHERE = 1.25  # Some fish may be marked away from the trap.
_LEAST_RATE = 0.01
_CAUGHT_AGAIN = 1.5  # Some released fish are caught twice.
_SERIES = {
    "abundance": ["mean"],
    "spawners": ["mean"],
    "trap": ["caught", "unmarked"],
    "catches": ["catch"],
    "eggs": ["eggs_per_female"],
    "growth": ["increment_mm"],
}
_DIGIT = "Check for a digit too many or too few."
_CODES = (-9999, -999, -99.9, -99, 999, 9999)  # For a missing value


def _warn(rows: pd.DataFrame, case: str, remedy: str, report: FileFindings) -> None:
    """One warning for all the rows, whose cells fill the braces of `case`."""
    if len(rows):
        cases = (f"{case.format_map(row)} ({report.where([i])})" for i, row in rows.iterrows())
        report.warn(f"{some(cases, 3)}. {remedy}")


def _errors(name: str, runs: pd.DataFrame, report: FileFindings) -> None:
    runs = runs[(runs["sd"] > 0) & (runs["mean"] >= _MANY)]
    usual = runs.groupby("stage").agg(
        mean=("mean", "median"), sd=("sd", "median"), top=("sd", "max")
    )
    heading = report.parts[runs.index[0] // PART][1].get("sd", "sd") if len(runs) else ""
    line = setting("columns", name, "cv", to=heading)
    if len(small := usual.index[usual["top"] < 1]):
        report.warn(f"every sd of {some(small)} is below one fish. If they are CVs, write {line}.")
    cv = runs["sd"] / runs["mean"]
    odd = runs[(cv > 0.5) & (cv > _FOLD * cv.groupby(runs["stage"]).transform("median"))]
    _warn(
        odd, "{stage} {year} is {mean:g} ± {sd:g}, far less sure than other years", _DIGIT, report
    )
    usual = usual[usual["top"].between(1, 100) & (usual["top"].max() <= 100)]
    least = usual.loc[usual["mean"].idxmin()] if len(usual) else {"mean": 0, "sd": 0}
    flat = (usual["mean"] > 4 * least["mean"]) & (usual["sd"] <= least["sd"])
    for stage, run in usual[flat | (usual["sd"] < usual["mean"] / 200)].head(1).iterrows():
        report.warn(
            f"sd does not scale with the mean ({stage}: {run['mean']:g} ± {run['sd']:g}), and "
            "looks like a CV in percent. If it is, head it `CV (%)`."
        )


def _fractions_of_fish(table: pd.DataFrame, column: str, report: FileFindings) -> None:
    fish = table.loc[table[column] > 0].groupby("stage")[column]
    are_fractions = (fish.max() <= 1) & (fish.min() < 1)
    if column == "mean":  # An estimate of a rare stage may well be below one fish.
        are_fractions &= are_fractions.all()
    if len(stages := are_fractions.index[are_fractions]):
        report.doubt(
            f"every `{column}` of {some(stages)} is at most one fish, so they look like rates. "
            "Give numbers of fish."
        )
    elif column != "mean" and len(x := fish.obj) > 3 and x.max() < 100 and (x % 1 > 0).mean() > 0.5:
        report.doubt(
            f"most values of `{column}` have decimals and all are below 100. If they are "
            "percentages, give numbers of fish."
        )


def _tiny_rates(rates: pd.DataFrame, report: FileFindings) -> None:
    highest = rates.loc[rates["rate"] > 0].groupby("stage")["rate"].max()
    if len(stages := highest.index[highest < _LEAST_RATE]):
        line = setting("units", "catch_rates", to=dict.fromkeys(RATE_COLUMNS, "fraction"))
        report.doubt(
            f"every rate of {some(stages)} is read as under {_LEAST_RATE:.0%}, which is a "
            f"hundredth of a usual one. If the columns hold fractions, write {line}."
        )


def _releases(catches: pd.DataFrame, report: FileFindings) -> None:
    """Where every fish was put back, a total that includes them equals the released fish."""
    rows = catches[catches["released"] > 0]
    equal = (rows["released"] == rows["catch"]) & (rows["catch"] >= 5)
    if equal.sum() >= 2 and (rows["released"] <= rows["catch"]).all():
        report.warn(
            f"`released` equals `catch` in {report.where(rows.index[equal])}, and is never more. "
            "`catch` is read as the fish killed: if it includes those released, subtract them."
        )


def _runs(tables: Tables) -> pd.DataFrame:
    """Each run's estimate, or else Chapman's from the trap."""
    given = [tables["abundance"]] if "abundance" in tables else []
    estimates = [runs.dropna(subset="mean").assign(source="table") for runs in given]
    if "trap" in tables:
        trap = tables["trap"].query("recaptured >= 5")
        seen = trap["recaptured"] + trap["unmarked"]
        mean = (trap["marked"] + 1) * (seen + 1) / (trap["recaptured"] + 1) - 1
        sd = mean * np.sqrt(trap["unmarked"] / (seen + 1) / (trap["recaptured"] + 2))
        estimates.append(trap.assign(mean=mean.round(), sd=sd, source="trap"))
    runs = pd.concat(estimates).reindex(columns=["year", "stage", "older", "mean", "sd", "source"])
    runs = runs.drop_duplicates(["year", "stage", "older"])
    return runs.groupby(["year", "stage"]).agg({"mean": "sum", "sd": "sum", "source": "first"})


def _more_than_there_were(tables: Tables, reports: Reports) -> None:
    runs, check = _runs(tables), "Check both numbers."
    if "catches" in tables:
        rows = tables["catches"].join(runs, on=["year", "stage"])
        most = np.ceil(rows["mean"] + 2 * rows["sd"].where(rows["source"] == "trap", 0))
        over = rows[(rows["catch"] > most) & ~_refused(rows, "catch", reports["catches"])]
        case = "a {stage} catch of {catch:g} in {year} is more than its run of {mean:g}"
        _warn(over, case, check, reports["catches"])
        over = rows[rows.get("released", 0) > _CAUGHT_AGAIN * (rows["mean"] + 2 * rows["sd"]) + 2]
        case = "{released:g} {stage} were released in {year}, from a run of {mean:g}"
        _warn(over, case, check, reports["catches"])
    if "trap" in tables:
        rows = tables["trap"].join(runs[runs["source"] == "table"], on=["year", "stage"])
        rows["sampled"] = rows["recaptured"] + rows["unmarked"]
        rows["most"] = rows[["caught", "marked", "sampled"]].max(axis="columns")
        over = rows[(rows["most"] > np.ceil(rows["mean"] + 2 * rows["sd"])) & (rows["mean"] > 0)]
        case = "{most:g} {stage} were trapped or marked in {year}, from a run of {mean:g} ± {sd:g}"
        _warn(over, case, check, reports["trap"])
        over = rows[rows["marked"] > _MARKED_ELSEWHERE * rows["caught"] + 2]
        case = "{marked:g} {stage} were marked of {caught:g} caught in {year}"
        _warn(over, case, check, reports["trap"])


def _refused(rows: pd.DataFrame, column: str, report: FileFindings) -> np.ndarray:
    return np.array([(index, column) in report.refused for index in rows.index], bool)


def warn_of_sexes(sexing: pd.DataFrame, report: FileFindings) -> None:
    """Females mature later in nearly every river."""
    counts = sexing.groupby("stage")[["females", "males"]].sum().reindex(list(USUAL_ADULTS))
    sexed = counts.sum(axis="columns")
    if (sexed >= 10).all():
        males, both = counts["males"] / sexed, counts["males"].sum() / sexed.sum()
        error = np.sqrt(both * (1 - both) * (1 / sexed).sum())
        if males["2SW"] > 0.5 and males["2SW"] - males["1SW"] > 2.5 * error:
            report.warn(
                f"the 2SW are {males['2SW']:.0%} male, and more so than the 1SW "
                f"({males['1SW']:.0%}). It is nearly always the other way: check that the sexes "
                "are not swapped."
            )


def _around(years: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Of each year's neighbours: the second lowest, the median and the second highest."""
    neighbours = np.full((len(years), 3), np.nan)
    for place, year in enumerate(years):
        others = np.flatnonzero((years != year) & (values > 0))
        nearest = others[np.argsort(abs(years[others] - year), kind="stable")[:_NEIGHBOURS]]
        if len(nearby := np.sort(values[nearest])) > _NEIGHBOURS // 2:
            neighbours[place] = nearby[1], np.median(nearby), nearby[-2]
    return neighbours


def _odd_years(name: str, column: str, table: pd.DataFrame, report: FileFindings) -> None:
    many = 0 if name == "growth" else _MANY
    rows = table.rename(columns={"smolt_year": "year", column: "value"}).dropna(subset="value")
    rows = rows.assign(stage=rows.get("stage", "smolt"), usual=np.nan, low=np.nan, high=np.nan)
    # Rare stages come and go.
    rows = rows[rows["stage"].isin(["smolt", *USUAL_ADULTS]) & ~_refused(rows, column, report)]
    for _, run in rows.groupby("stage"):
        around = _around(run["year"].to_numpy(), run["value"].to_numpy())
        rows.loc[run.index, ["low", "usual", "high"]] = around
    value, usual = rows["value"], rows["usual"]
    case = (
        f"{column} of " if name == "trap" else ""
    ) + "{stage} {year} is {value:g}, among years of about {usual:g}"
    above = (value > _FOLD * usual) & (value > _FOLD * 0.75 * rows["high"]) & (value > 2 * many)
    below = (value < usual / _FOLD) & (value < rows["low"] / _FOLD / 0.75) & (usual > 3 * many)
    below &= name not in ("catches", "trap")  # A fishery may close, and a trap may flood.
    _warn(rows[above | (below & (value > 0))], case, _DIGIT, report)
    zero = (value == 0) & (rows["low"] >= many) & (column not in ("catch", "unmarked"))
    _warn(rows[zero], case, "If it was not counted, leave the cell empty.", report)


def _percentages(table: pd.DataFrame, report: FileFindings) -> None:
    totals = table.filter(regex=r"males|age\d").sum(axis="columns").loc[lambda fish: fish > 0]
    if len(totals) > 3 and totals.between(99, 101).all():
        report.warn("every row adds up to 100. If these are percentages, give numbers of fish.")


def _egg_counts(table: pd.DataFrame, report: FileFindings) -> None:
    length = table["total_length_mm"].fillna(table["fork_length_mm"])
    for_size = table["eggs"] / length**3
    odd = (for_size / for_size.median()).map(np.log).abs() > np.log(_FOLD - 1)
    case = "{eggs:g} eggs are far from usual at {length:g} mm"
    _warn(table.assign(length=length)[odd], case, _DIGIT, report)


def _missing_codes(table: pd.DataFrame, report: FileFindings) -> None:
    for name, values in table.items():
        coded = values.isin(_CODES) & (
            values.abs() > _FOLD * values[~values.isin(_CODES)].abs().max()
        )
        rows = table[coded].assign(covariate=name, code=values[coded])
        _warn(
            rows, "{covariate} is {code:g}", "If that means missing, leave the cell empty.", report
        )


def without_shared_tags(fish: pd.DataFrame, report: FileFindings) -> pd.DataFrame:
    """A tag on more captures than one fish can have would match the wrong smolts and adults."""
    first_time = fish[fish["stage"] != REPEAT]
    seen = first_time.groupby(["tag", first_time["stage"] == "smolt"])["year"]
    numbered = seen.size().index.get_level_values("tag").astype(str).str.contains(r"\d")
    many = (seen.max() - seen.min() > 1) | (seen.size() > np.where(numbered, 3, 1))
    if len(shared := many.index[many].get_level_values("tag").unique()):
        report.warn(f"these tags are each on several fish, and are not used: {some(shared)}.")
    return fish.assign(tag=fish["tag"].mask(fish["tag"].isin(shared)))


def warn_of_slips(tables: Tables, reports: Reports) -> None:
    for name in sorted({"abundance", "spawners"} & set(tables)):
        _errors(name, tables[name], reports[name])
    for name, table in tables.items():
        for column in table.columns.intersection(["catch", "released", "mean"]):
            if name != "covariates":
                _fractions_of_fish(table, column, reports[name])
    if "catch_rates" in tables:
        _tiny_rates(tables["catch_rates"], reports["catch_rates"])
    if "released" in tables.get("catches", ()):
        _releases(tables["catches"], reports["catches"])
    if "abundance" in tables or "trap" in tables:
        _more_than_there_were(tables, reports)
    if "sexing" in tables:
        warn_of_sexes(tables["sexing"], reports["sexing"])
    for name in (name for name in _SERIES if name in tables):
        for column in _SERIES[name]:
            _odd_years(name, column, tables[name], reports[name])
    for name in (name for name in ("sexing", "smolt_age") if name in tables):
        _percentages(tables[name], reports[name])
    if "fecundity" in tables:
        _egg_counts(tables["fecundity"], reports["fecundity"])
    if "covariates" in tables:
        _missing_codes(tables["covariates"], reports["covariates"])
