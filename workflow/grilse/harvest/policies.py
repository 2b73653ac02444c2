"""The config's rules, with the numbers of one river."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from grilse.assessment.advice_tables import advice_rules
from grilse.assessment.advised_catch import Rules
from grilse.assessment.angling import Angling, Releases
from grilse.assessment.fishery import selectivity
from grilse.assessment.limit import Limit
from grilse.assessment.reference_points import msy_rate, reference_points
from grilse.config.harvest_rule import HarvestRule
from grilse.config.stages import Advice
from grilse.harvest.closed_loop import UNFISHED, Policy
from grilse.harvest.management_errors import Errors
from grilse.harvest.rule_kinds import FixedCatch, FixedRate, Rule, StageRates, Surplus


@dataclass(frozen=True)
class Policies:
    angling: Angling
    limit: Limit | None
    settings: Advice
    errors: Errors

    @cached_property
    def _points(self) -> pd.DataFrame:
        return reference_points(self.angling.state)

    @cached_property
    def advice(self) -> Rules:
        """Those of the page of advice."""
        fishery = selectivity(self.angling, self.settings.selectivity)
        return advice_rules(self.angling, fishery, self.limit, self._points, self.settings)

    def _recent_share(self, fish: np.ndarray, stage: str | None = None) -> np.ndarray:
        """Closed years count, so a river that has been closed stays closed."""
        angling = self.angling
        years = angling.state.recent(angling.state.status_years)
        return angling.total(fish, years, stage) / angling.total(angling.runs, years, stage)

    def _releases(self, rule: HarvestRule) -> Releases | None:
        if rule.rate == "recent" and rule.release is None:
            caught = {s: self._recent_share(self.angling.caught, s) for s in self.advice.relative}
            return Releases(
                {s: np.minimum(x, 1) for s, x in caught.items()}, self.angling.mortality
            )
        releases = self.advice.releases if rule.release is None else rule.release
        return self.angling.releases if releases else None

    def _rule(self, name: str, rule: HarvestRule) -> Rule:
        relative, ceiling = self.advice.relative, rule.highest_rate or 1.0
        if rule.selectivity:
            key = f"harvest_rules.{name}.selectivity"
            relative = selectivity(self.angling, rule.selectivity, key).relative
        if rule.catch is not None:
            return FixedCatch(rule.catch, relative, ceiling)
        match rule.rate:
            case None:
                own = replace(
                    self.advice,
                    relative=relative,
                    highest_rate=rule.highest_rate or self.advice.highest_rate,
                    releases=bool(self._releases(rule)),
                )
                return Surplus.of(own, self.errors)
            case "recent" if not rule.selectivity:
                rates = {s: self._recent_share(self.angling.killed, s) for s in relative}
                return StageRates({s: np.minimum(rate, ceiling) for s, rate in rates.items()})
            case "recent":
                return FixedRate(self._recent_share(self.angling.killed), relative, ceiling)
            case "msy":
                return FixedRate(msy_rate(self._points), relative, ceiling)
            case share:
                return FixedRate(share, relative, ceiling)

    def of(self, name: str, rule: HarvestRule) -> Policy:
        releases = self._releases(rule)
        if rule.rate == 0:
            return replace(UNFISHED, releases=releases) if releases else UNFISHED
        return Policy(self._rule(name, rule), releases)
