"""The threshold model for `plain_model`, one class of parents at a time, with SciPy."""

import numpy as np
from scipy import stats
from scipy.special import expit, logit

SEXES = ("female", "male")
GENOTYPES = ("EE", "EL", "LL")


class Threshold:
    def __init__(self, u, genetics, sea_ages):
        self.u, self.genetics, self.sea_ages = u, genetics, sea_ages
        self.founders = np.array([0, u.get("first_late", 0)])  # Breeding value, late allele
        self.eggs, self.smolts, self.adults = {}, {}, {}
        gap = np.exp(u.get("gap_mean", np.inf))
        self.founding = {k: self._fates(k, u["mu", k], self.founders, gap) for k in SEXES}

    def _fates(self, sex, liability, genes, gap):
        """By sea age: the share in each genotype, and the genes of those fish."""
        a, d = (self.u.get((part, sex), 0) for part in ("a", "d"))
        mean, born = liability - np.array([-a, d, a]), stats.binom.pmf(range(3), 2, genes[1])
        found = {}
        for age, upper, lower in zip(
            self.sea_ages, (np.inf, 0, -gap), (0, -gap, -np.inf), strict=False
        ):
            shares = born * (stats.norm.cdf(upper - mean) - stats.norm.cdf(lower - mean))
            lead = stats.truncnorm.mean(lower - mean, upper - mean)
            own = [genes[0] + self.u["h2"] * lead, [0, 0.5, 1]]
            found[age] = shares, np.average(own, axis=1, weights=shares)
        return found

    def lay(self, year, parents, spawners):
        """`parents` has each sex's (offspring, sea age, smolt year). Returns drift's density."""
        mothers, fathers = (
            np.average(
                [self.adults.get(s, self.founding)[sex][age][1] for _, age, s in parents[sex]],
                axis=0,
                weights=[weight for weight, *_ in parents[sex]],
            )
            for sex in SEXES
        )
        parr = self.genetics.parr_share
        fathers = (1 - parr) * fathers + parr * self.eggs.get(year - 2, self.founders)
        self.eggs[year] = value, late = (mothers + fathers) / 2
        if "first_late" not in self.u:
            return 0
        self.eggs[year] = np.array([value, expit(self.u["logit_late", year])])
        breeders = stats.hmean([self.genetics.breeding_share * spawners + 10, 500]) / 2
        variance = 1 / (2 * breeders * late * (1 - late) + 1)
        centre = logit(late) - (1 - 2 * late) * variance / 2
        return stats.norm.logpdf(self.u["logit_late", year], centre, np.sqrt(variance))

    def mature(self, year, ages):
        """Settle a smolt year's fates, and return its mean breeding value."""
        genes = sum(
            share * self.eggs.get(year - age - 1, self.founders) for age, share in ages.items()
        )
        gap = np.exp(self.u.get(("log_gap", year), np.inf))
        self.adults[year] = {
            sex: self._fates(sex, self.u["logit_maturation", year, sex], genes, gap)
            for sex in SEXES
        }
        return genes[0]

    def shares(self, year, sex):
        return [shares.sum() for shares, _ in self.adults[year][sex].values()]

    def priors(self, years):
        u, total = self.u, 0
        if "first_late" in u:
            total += stats.beta.logpdf(u["first_late"], 2, 2)
            total += stats.norm.logpdf([u[part, sex] for part in "ad" for sex in SEXES]).sum()
        if "gap_mean" in u:
            total += stats.norm.logpdf(u["gap_mean"], 0.3, 1)
            gaps = [u["log_gap", year] for year in years]
            total += stats.norm.logpdf(gaps, u["gap_mean"], u["gap_sd"]).sum()
        return total

    def genotyped(self, row, smolt_year, fish):
        """`fish` is the run by sex."""
        total = 0
        for sampled, sexes in {"female": SEXES[:1], "male": SEXES[1:], "unsexed": SEXES}.items():
            counts = np.nan_to_num([row.get(f"{name}_{sampled}", 0) for name in GENOTYPES])
            if counts.any():
                found = 0
                for sex in sexes:
                    fates = self.adults[smolt_year][sex].items()
                    own = sum(
                        shares for age, (shares, _) in fates if row["stage"] in (age, "smolt")
                    )
                    found += fish[sex] * own / own.sum()
                total += stats.multinomial.logpmf(counts, counts.sum(), found / found.sum())
        return total
