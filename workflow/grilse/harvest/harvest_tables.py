"""Every harvest rule tried on one fitted river: the result, and the tables behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.angling import Angling
from grilse.assessment.limit import Limit, limit_of
from grilse.config.harvest_rule import DEFAULT_RULES
from grilse.config.top_level import Config
from grilse.harvest.closed_loop import UNFISHED, Policy
from grilse.harvest.harvest_result import (
    COLUMNS,
    YEARS,
    Choice,
    Evolving,
    HarvestResult,
    RuleResult,
    Sensitivity,
    Sparing,
    Survival,
)
from grilse.harvest.judging import Tried, choice_among, evolution_matters, sparing
from grilse.harvest.management_errors import HINDCAST_BIAS, errors_of
from grilse.harvest.measures import Measures, measures_of, years_to_rebuild
from grilse.harvest.policies import Policies
from grilse.harvest.rule_kinds import FixedCatch, StageRates, Surplus
from grilse.harvest.trial import Trial
from grilse.inheritance.inheritance_verdict import by_counts
from grilse.inheritance.threshold_projection import with_h2, with_other_male_success
from grilse.language.rule_names import rule_name
from grilse.language.speaker import Speaker
from grilse.projection.current_state import CurrentState
from grilse.sampling.storage import open_groups, open_posterior
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

DRAWS = 1000
_SPARING_RATE = 0.3  # What the scarcer sea age loses, when the two give the same catch


def _one_age_only(state: CurrentState) -> list[Policy]:
    """Rates that would lately have given one catch from the 1SW fish, and from all the others."""
    runs, adults = state.fitted.draws.known.runs, state.calendar.adults
    years = state.recent(state.status_years)
    fish = {s: sum(runs[s, year].returns.sum(axis=0) for year in years) for s in adults}
    young = np.median(fish["1SW"] / sum(fish.values()))
    share = _SPARING_RATE * min(young, 1 - young)
    return [
        Policy(StageRates({stage: share / young * (stage == "1SW") for stage in adults})),
        Policy(StageRates({stage: share / (1 - young) * (stage != "1SW") for stage in adults})),
    ]


@dataclass(frozen=True)
class _Test:
    state: CurrentState
    policies: Mapping[str, Policy]
    limit: Limit | None
    probability: float

    @cached_property
    def has_older_fish(self) -> bool:
        return not self.state.series.absent_stage

    def _run(self, trial: Trial, policy: Policy) -> tuple[Measures, int | None]:
        years = trial.of(policy)
        rebuilt = years_to_rebuild(years, self.limit, self.probability) if self.limit else None
        return measures_of(years, self.limit), rebuilt

    def tried(self, trial: Trial) -> Tried:
        unfished = self._run(trial, UNFISHED)
        measures, rebuilding = {}, {}
        for name, policy in self.policies.items():
            run = unfished if policy is UNFISHED else self._run(trial, policy)
            measures[name], rebuilding[name] = run
        return Tried(measures, unfished[0], rebuilding, unfished[1])

    def with_high_forecasts(self, trial: Trial, before: Tried) -> Tried:
        """A rule that uses no forecast has the result that it had `before`."""
        using = {n: p for n, p in self.policies.items() if isinstance(p.rule, Surplus | FixedCatch)}
        again = replace(self, policies=using).tried(
            replace(trial, errors=trial.errors.running_high())
        )
        rules, rebuilding = (
            {**before.rules, **again.rules},
            {**before.rebuilding, **again.rebuilding},
        )
        return replace(before, rules=rules, rebuilding=rebuilding)

    def choice(self, *trials: Tried) -> Choice | None:
        return choice_among(trials, self.probability, self.has_older_fish) if self.limit else None

    @cached_property
    def _one_age_only(self) -> list[Policy]:
        return _one_age_only(self.state)

    def sparing(self, trial: Trial) -> Sparing | None:
        def pair(trial: Trial) -> list[Measures]:
            return [self._run(trial, policy)[0] for policy in self._one_age_only]

        if not self.has_older_fish:
            return None
        return sparing(pair(trial), pair(replace(trial, evolves=False)) if trial.evolves else None)

    def rows(self, tried: Tried) -> Iterator[dict[str, Any]]:
        for rule, measures in tried.rules.items():
            for measure, draws in measures.items():
                if self.has_older_fish or "older" not in measure:
                    yield {"rule": rule, "measure": measure} | _summary(draws[~np.isnan(draws)])
            if self.limit:
                yield {"rule": rule, "measure": "years_to_rebuild", "mean": tried.rebuilding[rule]}


def _summary(draws: np.ndarray) -> dict[str, Any]:
    if not len(draws):
        return {}
    return {"mean": draws.mean(), **interval(draws)}


def _sensitivities(
    test: _Test, main: Trial, current: list[Tried], supposed: tuple[float, ...]
) -> Iterator[tuple[Sensitivity, Tried]]:
    """`current` has the trial with evolution first, where there is one."""
    changed: list[tuple[Any, float, CurrentState]] = []
    if main.evolves:
        other = with_other_male_success(main.state)
        changed += [("h2", h2, with_h2(main.state, h2)) for h2 in supposed if supposed[1:]]
        changed += [("male_success", other.fitted.river.male_fecundity_ratio, other)]
    for assumption, value, state in changed:
        tried = test.tried(trial := replace(main, state=state))
        spared, choice = test.sparing(trial), test.choice(tried, *current[1:])
        spare = spared.spare if spared else None
        yield Sensitivity(assumption=assumption, value=value, choice=choice, spare=spare), tried
    tried = test.with_high_forecasts(main, current[0])
    choice = test.choice(tried, *current[1:])
    yield Sensitivity(assumption="forecast_bias", value=HINDCAST_BIAS, choice=choice), tried


def _is_h2_settled(fit: xr.DataTree, trend_check: pd.DataFrame | None) -> bool:
    if trend_check is None or trend_check.empty or not trend_check["converged"].all():
        return False
    return by_counts(fit).verdict == trend_check["verdict"].iloc[0] != "open"


def fit_for_rules(paths: Sequence[str]) -> xr.DataTree:
    """The first of these fits that converged, or else the last."""
    path = next((path for path in paths[:-1] if open_groups(path).attrs["converged"]), paths[-1])
    return open_posterior(path)


def try_harvest_rules(
    fit: xr.DataTree,
    config: Config,
    measured_eggs: pd.DataFrame | None = None,
    trend_check: pd.DataFrame | None = None,
) -> tuple[HarvestResult, Tables]:
    """`trend_check` has the verdict on h² of the second fit, where the counts called for one."""
    state = current_state_of(fit, config.advice, DRAWS)
    evolves = bool(state.fitted.river.variant.threshold)
    supposed: tuple[float, ...] = ()
    if evolves and not _is_h2_settled(fit, trend_check):
        supposed = tuple(config.evolution.h2)
        state = with_h2(state, np.resize(supposed, DRAWS))  # Each has an equal share of the draws.
    limit = limit_of(state, config.limit_range, measured_eggs, config.seed)
    errors = errors_of(state, YEARS, np.random.default_rng([config.seed, 3]))
    rules = {name: rule for name, rule in config.harvest_rules.items() if rule}
    of_river = Policies(Angling(state), limit, config.advice, errors)
    policies = {name: of_river.of(name, rule) for name, rule in rules.items()}
    if not limit:  # There is then no surplus to take.
        policies = {n: p for n, p in policies.items() if not isinstance(p.rule, Surplus)}
    test = _Test(state, policies, limit, config.advice.probability)

    main, cases = Trial(state, errors, config.seed, evolves=evolves), (True, False)[not evolves :]
    tried = {s: [test.tried(main.under(s, case)) for case in cases] for s in Survival}
    current = tried[Survival.CURRENT]
    sensitivities = list(_sensitivities(test, main, current, supposed))
    evolution = None
    if evolves:
        evolution = Evolving(
            supposed_h2=supposed,
            male_success=state.fitted.river.male_fecundity_ratio,
            matters=evolution_matters(*current)
            or test.choice(current[0]) != test.choice(current[1]),
        )
    result = HarvestResult(
        first_year=state.next_year,
        probability=test.probability,
        converged=bool(fit.attrs["converged"]),
        size_classes=state.series.size_classes,
        forecast_sd=errors.forecast_sd,
        evolution=evolution,
        rules={
            name: RuleResult(
                is_default=rules[name].model_dump() == _default(name),
                catch=current[0].value(name, "catch"),
                years_limit_met=current[0].value(name, "years_limit_met") if limit else None,
            )
            for name in policies
        },
        choices={s: choice for s, trials in tried.items() if (choice := test.choice(*trials))},
        years_to_rebuild={s: trials[0].unfished_rebuilding for s, trials in tried.items() if limit},
        sparing=test.sparing(main),
        sensitivities=tuple(case for case, _ in sensitivities),
    )
    rows = [
        row | {"conditions": survival.value, "evolution": case}
        for survival, trials in tried.items()
        for case, trial in zip(cases, trials, strict=True)
        for row in test.rows(trial)
    ]
    others = [
        row | {"assumption": case.assumption, "value": case.value}
        for case, trial in sensitivities
        for row in test.rows(trial)
    ]
    columns, english = ["rule", "assumption", "value", *COLUMNS[3:], "median"], Speaker.of("en")
    labels = {
        name: rule_name(name, rule.is_default, result.size_classes, english)
        for name, rule in result.rules.items()
    }
    table = pd.DataFrame(rows, columns=[*COLUMNS, "median"])
    return result, {
        "harvest_rules": table.assign(label=table["rule"].map(labels)),
        "harvest_sensitivity": pd.DataFrame(others, columns=columns),
    }


def _default(name: str) -> dict[str, Any] | None:
    return DEFAULT_RULES[name].model_dump() if name in DEFAULT_RULES else None
