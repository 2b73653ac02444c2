"""The life-cycle model as the thesis writes it: one year at a time, in natural units, with SciPy.

It shares no code with grilse, and its unknowns are the thesis's, not the sampler's.
"""

import numpy as np
from scipy import stats
from scipy.special import expit, gammaln, logit

SEXES = ("female", "male")
S1, S2 = np.exp(-0.03 * 9), np.exp(-0.03 * 17)


def _choose(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def _lognormal(x, prior):
    return stats.lognorm.logpdf(x, prior.log_sd, scale=np.exp(prior.log_mean))


def _beta(x, prior):
    return stats.beta.logpdf(x, prior.a, prior.b)


def _priors(u, priors):
    total = _lognormal(u["capacity"], priors.capacity) + _beta(u["alpha"], priors.egg_survival)
    total += stats.norm.logpdf(u["nu"], 0, priors.survival_mean.sd)
    for name in ("sd_parr", "sd_survival", ("sd", "female"), ("sd", "male")):
        total += stats.uniform.logpdf(u[name], 0, 5)
    if ("mu", "female") in u:  # μ + α for each sex: both terms have variance 4, and μ is shared.
        sums = [u["mu", sex] for sex in SEXES]
        total += stats.multivariate_normal.logpdf(sums, cov=[[8, 4], [4, 8]])
    total += sum(stats.norm.logpdf(u["beta", s], 0, 2) for s in SEXES if ("beta", s) in u)
    total += _beta(u["h2"], priors.h2) if "h2" in u else 0
    return total + (stats.norm.logpdf(u["age_effect"], 0, 2.8284) if "age_effect" in u else 0)


def _observations(row, females, males, exploitation, age1_share):
    total, run = 0.0, females + males
    if np.isfinite(row["mean"]):
        variance = np.log(1 + (row["sd"] / row["mean"]) ** 2)
        total += stats.norm.logpdf(np.log(row["mean"]) - variance / 2, np.log(run), variance**0.5)
    if np.isfinite(row["females"]):
        sexed = row["females"] + row["males"]
        if sexed > 0.75 * row["mean"]:
            total += stats.binom.logpmf(row["females"], sexed, females / run)
        else:
            assert females >= row["females"] and males >= row["males"]
            total += _choose(females, row["females"]) + _choose(males, row["males"])
            total -= _choose(run, sexed)
    if np.isfinite(row["aged"]):
        share = row["age1"] / row["aged"]
        if row["aged"] >= 100 and 0 < share < 1:
            alphas = [1000 * age1_share, 1000 * (1 - age1_share)]
            total += stats.dirichlet.logpdf([share, 1 - share], alphas)
        else:
            total += stats.binom.logpmf(row["age1"], row["aged"], age1_share)
    if row["catch"] > 0:
        total += stats.norm.logpdf(np.log(row["catch"]), np.log(exploitation * run), 0.05)
    if row["catch"] == 0:
        total += stats.poisson.logpmf(0, exploitation * run)
    return total


def log_posterior(u, table, settings, standard, usual_age1_share):
    """`u` maps each unknown to its value. Returns are computed, not given, but for the first."""
    rows = {(row["stage"], row["year"]): row for row in table.to_dict("records")}
    years = [year for stage, year in rows if stage == "smolt"]
    priors, first, fish, age1 = settings.priors, years[0], {}, {}
    total = _priors(u, priors)

    for age, number, prior in (("1SW", 3, priors.first_1sw), ("2SW", 4, priors.first_2sw)):
        for year in range(first - 2, first - 2 + number):
            run, share = u["first", age, year], u["first_share", age, year]
            total += _lognormal(run, prior) + _beta(share, priors.first_female_share)
            fish[age, year] = {"female": run * share, "male": run * (1 - share)}

    def spawners(age, year, sex):
        return fish[age, year][sex] * (1 - u["h", age, year])

    def midparent(year, sex, when):
        trait = {}
        for parent in SEXES:
            if when == "before":
                young, old = fish["1SW", year][parent] / S1, fish["2SW", year + 1][parent] / S2
            else:
                young, old = spawners("1SW", year, parent), spawners("2SW", year, parent)
                if parent == "female":
                    young *= rows["1SW", year]["eggs_per_female"]
                    old *= rows["2SW", year]["eggs_per_female"]
                else:
                    old *= settings.rates.male_fecundity_ratio
            trait[parent] = logit(young / (young + old))
        other = "male" if sex == "female" else "female"
        rescaled = (trait[other] - standard.mean[other]) / standard.sd[other] * standard.sd[sex]
        return (trait[sex] + rescaled - standard.mean[sex]) / 2  # A8–A9

    for s in years:
        eggs = sum(
            spawners(a, s - 2, "female") * rows[a, s - 2]["eggs_per_female"] for a in ("1SW", "2SW")
        )
        median = eggs / (1 / u["alpha"] + eggs / u["capacity"])
        total += stats.lognorm.logpdf(u["parr", s - 2], u["sd_parr"], scale=median)
        total += _beta(u["q", s - 2], priors.age1_share) + _beta(
            u["female", s], priors.female_share
        )
        if s == first:
            smolts, age1[s] = u["first_smolts"], u["first_age1"]
            total += _lognormal(smolts, priors.first_smolts) + _beta(age1[s], priors.age1_share)
        else:
            young = u["parr", s - 2] * u["q", s - 2]
            smolts = young + u["parr", s - 3] * (1 - u["q", s - 3])
            age1[s] = young / smolts
        fish["smolt", s] = {
            "female": smolts * u["female", s],
            "male": smolts * (1 - u["female", s]),
        }
        total += stats.norm.logpdf(u["logit_survival", s], u["nu"], u["sd_survival"])
        growth = u.get(("growth", s), rows["smolt", s]["growth"])
        total += stats.norm.logpdf(growth) if ("growth", s) in u else 0

        fish["1SW", s + 1], fish["2SW", s + 2] = {}, {}
        for sex in SEXES:
            before, after = (
                age1[s] * midparent(s - 2, sex, when)
                + (1 - age1[s]) * midparent(max(s - 3, first - 2), sex, when)
                for when in ("before", "after")
            )
            if settings.variant == "breeder":
                expected = standard.mean[sex] + before + u["h2"] * (after - before)
            else:
                expected = u["mu", sex] + u.get("h2", 0) * after
                expected += u["beta", sex] * growth if ("beta", sex) in u else 0
            linear, effect = u["logit_maturation", s, sex], u.get("age_effect", 0)
            total += stats.norm.logpdf(linear, expected, u["sd", sex])
            maturing = age1[s] * expit(linear + effect * (1 - usual_age1_share))
            maturing += (1 - age1[s]) * expit(linear - effect * usual_age1_share)
            survivors = fish["smolt", s][sex] * expit(u["logit_survival", s])
            fish["1SW", s + 1][sex] = survivors * maturing * S1
            fish["2SW", s + 2][sex] = survivors * (1 - maturing) * S2

    for (stage, year), row in rows.items():
        rate = u.get(("h", stage, year))
        total += 0 if rate is None else _beta(rate, priors.exploitation)
        total += _observations(row, *fish[stage, year].values(), rate, age1.get(year))
    return total
