"""What an update within the season did to the forecast, and the catch that it leaves."""

from collections.abc import Iterator

import pandas as pd

from grilse.assessment.advised_catch import advise
from grilse.assessment.outlook import Outlook, SeasonSoFar
from grilse.assessment.stock_advice import Caveat, CaveatKind, SeasonUpdate, StockAdvice


def season_update(season: SeasonSoFar, before: Outlook) -> SeasonUpdate:
    return SeasonUpdate(
        before=advise(before.state.next_year, before.unfished.home, before.rules),
        seen={stage: tally.seen for stage, tally in season.tallies.items()},
        shares={stage: tally.share for stage, tally in season.tallies.items()},
        killed=season.killed,
        killed_is_assumed=season.killed_is_assumed,
    )


def caveats_of_season(table: pd.DataFrame | None, after: Outlook) -> Iterator[Caveat]:
    if after.update:
        if stages := tuple(s for s, chance in after.update.surprise.items() if chance > 0.5):
            yield Caveat(kind=CaveatKind.TALLY_SURPRISING, stages=stages)
    elif table is not None and table["seen"].notna().any():
        yield Caveat(kind=CaveatKind.TALLY_UNUSED)


def update_table(advice: StockAdvice, after: Outlook) -> pd.DataFrame:
    """A row for each stage, and one for all the returns."""
    if not ((update := advice.update) and after.update):
        return pd.DataFrame()
    then, now, killed = update.before, advice.next, update.killed or {}
    rows = []
    for name in (*advice.stages, "returns"):
        stages = advice.stages if name == "returns" else [name]
        before, estimate = (year.runs.get(name, year.returns) for year in (then, now))
        row = {"year": now.year, "quantity": name, **dict(estimate)}
        row |= {f"before_{level}": fish for level, fish in before}
        for column, by_stage in {
            "seen": update.seen,
            "before_quota": then.quotas,
            "quota": now.quotas,
            "killed": killed,
            "remaining": advice.remaining or {},
        }.items():
            row[column] = pd.Series(by_stage, stages, float).sum(min_count=1)
        if name == "returns":  # A stage without a tally may have fish left too.
            row["remaining"] = advice.fish_remaining
        rows.append(row | {"effective_draws": after.update.effective_draws})
    return pd.DataFrame(rows)
