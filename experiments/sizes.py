"""Is an effect of size on maturation found where there is one, and only there?

The rivers are of individual fish, and as many of each sea age are measured.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from experiments.monitoring import on_two_cores, short_fit
from grilse.assessment.advice_tables import current_state_of
from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD
from grilse.config.top_level import Config
from grilse.growth.growth_verdict import growth_verdict
from grilse.growth.size_tables import size_tables
from grilse.inheritance.maturation_parts import part_tables
from grilse.simulate.fish_sizes import ScaleCollection, Sizes
from grilse.simulate.individuals import Gene, Population, Weather, like_vgll3, lives, wander
from grilse.simulate.monitoring import FIRST_YEAR, monitored
from grilse.tables.files import Tables

YEARS = 27


@dataclass(frozen=True)
class Case:
    sizes: Sizes = Sizes()  # noqa: RUF009
    size_fall: float = 0.3  # mm, from the first year to the last
    other_causes: float = 0.2  # The sd of what else moves the years' liabilities
    other_fall: float = 0.0
    h2: float = 0.3
    gene: Gene | None = None
    sexed: bool = False
    genotyped: bool = False
    yearly_means: bool = False  # The river has only a `growth` table.


_NO_EFFECT = Sizes(liability_per_mm=0, logit_survival_per_mm=0)
CASES = {
    # Size and maturation both fall, for reasons of their own.
    "no effect": Case(_NO_EFFECT, other_fall=0.4),
    "like the Scorff": Case(),
    "growth alone": Case(other_causes=0, h2=0),
    "sexed": Case(sexed=True),
    "a gene, genotyped": Case(gene=like_vgll3(), sexed=True, genotyped=True),
    "no effect, larger males": Case(replace(_NO_EFFECT, male_gain=0.1), sexed=True),
    "no effect, larger males, unsexed": Case(replace(_NO_EFFECT, male_gain=0.1)),
    "no effect, yearly means": Case(_NO_EFFECT, other_fall=0.4, yearly_means=True),
    "like the Scorff, yearly means": Case(yearly_means=True),
}


def simulated(case: Case, seed: int) -> tuple[Tables, pd.DataFrame]:
    """A river's input tables, and the truth of each smolt year."""
    rng, river = (
        np.random.default_rng(seed),
        Population(h2=case.h2, gene=case.gene, sizes=case.sizes),
    )
    years = river.founding_years + YEARS
    falling = -np.clip(np.arange(years) - river.founding_years, 0, None) / (YEARS - 1) + 0.5
    others = wander("autocorrelated", years, case.other_causes, rng) + case.other_fall * falling
    weather = Weather(
        np.exp(wander("independent", years, 0.3, rng)),
        0.12 * np.exp(wander("autocorrelated", years, 0.35, rng)),
        np.tile(others, (len(SEXES), 1)),
        {"1SW": np.full(years, 0.075), "2SW": np.full(years, 0.15)},
        growth=case.size_fall * falling + wander("independent", years, 0.08, rng),
    )
    scales = ScaleCollection(rng, sexed=case.sexed, genotyped=case.genotyped)
    census = lives(river, weather, rng, scales)
    tables = monitored(census, river, rng)
    fish = scales.table(FIRST_YEAR, FIRST_YEAR + YEARS - 1)
    if case.yearly_means:
        growth = (fish["summer_mm"] - fish["entry_mm"]).groupby(fish["smolt_year"])
        tables["growth"] = growth.agg(increment_mm="mean", se_mm="sem").dropna().reset_index()
    else:
        tables["sizes"] = fish
    return tables, census.query("stage == 'smolt'").set_index(census["year"].unique() + FIRST_YEAR)


def tried(arguments: tuple[str, int]) -> list[dict]:
    """A row for each estimate of one river, with its truth."""
    (name, seed), config = arguments, Config()
    tables, truth = simulated(CASES[name], seed)
    fit = short_fit(tables, THRESHOLD, config, seed)
    converged = bool(fit.attrs["converged"])
    fit.attrs["converged"] = True  # A short fit is scored whether or not it met its criteria.
    river = {"case": name, "seed": seed, "converged": converged}
    river["verdict"] = growth_verdict(fit)["verdict"]
    if "sizes" not in tables:
        return [river | {"effect": "none"}]
    state = current_state_of(fit, config.advice)
    effects = size_tables(state, tables["sizes"])["size_effects"]
    changes = part_tables(state.fitted, state.returned)["maturation_part_changes"]
    change = changes.query("sex == 'both' and part == 'size'").iloc[0]
    truth = truth.loc[change["first_year"] : change["last_year"]]
    known = truth[[name for name in effects["effect"] if name in truth]].mean().to_dict()
    rows = effects.assign(truth=effects["effect"].map(known)).dropna().to_dict("records")
    if name == "growth alone":
        fall = np.polyfit(np.linspace(0, 1, len(truth)), truth["expected_maturation"], 1)[0]
        rows.append({"effect": "size_part", "truth": fall, **change[["median", "q05", "q95"]]})
    return [river | row for row in rows]


def summary(rows: pd.DataFrame) -> str:
    rivers = rows.drop_duplicates(["case", "seed"])
    verdicts = rivers.groupby("case", sort=False).agg(
        rivers=("seed", "size"),
        converged=("converged", "sum"),
        clear=("verdict", lambda given: sum(given == "clear")),
        small=("verdict", lambda given: sum(given == "small")),
    )
    rows = rows.assign(held=rows["truth"].between(rows["q05"], rows["q95"])).dropna(subset="truth")
    recovery = rows.groupby(["case", "effect"], sort=False).agg(
        rivers=("held", "size"),
        truth=("truth", "mean"),
        median=("median", "mean"),
        held=("held", "sum"),
    )
    return f"{verdicts.to_string()}\n\n{recovery.round(3).to_string()}"


if __name__ == "__main__":
    rivers = int(sys.argv[1]) if sys.argv[1:] else 40
    jobs = [(name, seed) for name in sys.argv[2:] or CASES for seed in range(rivers)]
    print(summary(pd.DataFrame(row for rows in on_two_cores(tried, jobs) for row in rows)))
