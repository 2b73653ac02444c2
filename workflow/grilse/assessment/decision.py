"""Putting the advice together, and writing it out as tables. Nothing here needs a fit."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from grilse.assessment.advised_catch import Rules
from grilse.assessment.stock_advice import (
    Basis,
    Case,
    Caveat,
    CaveatKind,
    SeasonUpdate,
    StockAdvice,
    StockState,
    YearAdvice,
)
from grilse.reading.problems import spans

_MOST_ATTAINMENT = 100  # No river lays this many times its limit.


def _caveats(year: int, state: StockState, rules: Rules, basis: Basis) -> Iterator[Caveat]:
    if rules.limit and rules.limit.used.is_estimated:
        yield Caveat(kind=CaveatKind.LIMIT_ESTIMATED)
    elif rules.limit and rules.limit.used.eggs < state.last_eggs / _MOST_ATTAINMENT:
        yield Caveat(kind=CaveatKind.LIMIT_IMPLAUSIBLE)
    if state.years[-1] < year - 1:
        yield Caveat(kind=CaveatKind.NO_RECENT_DATA, years=state.years[-1:])
    if state.is_falling:
        yield Caveat(kind=CaveatKind.FALLING)
    if basis.disagreements:
        years = tuple(disagreement.year for disagreement in basis.disagreements)
        yield Caveat(kind=CaveatKind.METHODS_DISAGREE, years=years)


def stock_advice(
    years: Sequence[YearAdvice],
    state: StockState,
    rules: Rules,
    *,
    caveats_of_fit: Iterable[Caveat],
    basis: Basis,
    stages: tuple[str, ...],
    size_classes: bool,
    eggs_per_kg: float | None,
    update: SeasonUpdate | None = None,
) -> StockAdvice:
    caveats = {c.kind: c for c in (*_caveats(years[0].year, state, rules, basis), *caveats_of_fit)}
    if CaveatKind.NO_RECENT_DATA in caveats:  # That says it already.
        caveats.pop(CaveatKind.MISSING_COUNT, None)
    return StockAdvice(
        years=tuple(years),
        state=state,
        caveats=tuple(caveats[kind] for kind in CaveatKind if kind in caveats),
        limit=rules.limit.used if rules.limit else None,
        probability=rules.probability,
        highest_rate=rules.highest_rate,
        msy_rate=rules.msy_rate,
        releases=rules.releases,
        size_classes=size_classes,
        stages=stages,
        eggs_per_kg=eggs_per_kg,
        basis=basis,
        update=update,
    )


def _row(advice: YearAdvice) -> dict[str, object]:
    # Medians do not add up, so the whole catch is shared out by each stage's median.
    medians = {stage: rate * advice.runs[stage].median for stage, rate in advice.rates.items()}
    scale = advice.catch / sum(medians.values()) if any(medians.values()) else 0
    by_stage = {
        "rate": advice.rates,
        "quota": advice.quotas,
        "catch": {stage: median * scale for stage, median in medians.items()},
    }
    row: dict[str, object] = {
        "year": advice.year,
        "exploitation": advice.exploitation,
        "catch": advice.catch,
        "quota": advice.quota,
        "case": advice.case.value,
        "decided_by": advice.decided_by and advice.decided_by.value,
        **{f"{n}_{s.lower()}": x for n, values in by_stage.items() for s, x in values.items()},
        "limit_can_be_met": advice.case in (Case.CATCH, Case.NO_SURPLUS),
        "probability_unfished": advice.chance_unfished,
        "returns": advice.returns.median,
        "returns_q05": advice.returns.q05,
        "returns_q95": advice.returns.q95,
        "poor_run_attainment": advice.poor_run and advice.poor_run.attainment,
    }
    if cost := advice.release_only:
        row |= {"release_only_deaths": cost.deaths, "release_only_egg_loss": cost.egg_loss}
        row |= {"probability_release_only": cost.chance}
    return row


def advice_table(years: Iterable[YearAdvice]) -> pd.DataFrame:
    return pd.DataFrame(map(_row, years))


def warning_table(advice: StockAdvice) -> pd.DataFrame:
    rows = [
        (c.kind.value, " and ".join(c.stages) or spans(c.years) or None, c.value)
        for c in advice.caveats
    ]
    return pd.DataFrame(rows, columns=["warning", "years", "value"])
