"""The life-cycle model as the thesis writes it: one year at a time, in natural units, with SciPy.

It shares no code with grilse, and its unknowns are the thesis's, not the sampler's. It goes beyond
the thesis to any smolt ages, 3SW fish, repeat spawners and each option of a fit.
"""

import numpy as np
from scipy import stats
from scipy.special import expit, gammaln, logit

from plain_threshold import SEXES, Threshold

WINTERS = {"1SW": 1, "2SW": 2, "3SW": 3}
SURVIVAL = {"1SW": np.exp(-0.03 * 9), "2SW": np.exp(-0.03 * 17), "3SW": np.exp(-0.03 * 29)}


def _choose(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def _lognormal(x, log_mean, log_sd):
    return stats.lognorm.logpdf(x, log_sd, scale=np.exp(log_mean))


def _beta(x, prior):
    return stats.beta.logpdf(x, prior.a, prior.b)


def _residuals(series, sd, persistence):
    """A stationary AR(1) is multivariate normal."""
    lags = np.abs(np.subtract.outer(range(len(series)), range(len(series))))
    return stats.multivariate_normal.logpdf(series, cov=sd**2 * persistence**lags)


def _priors(u, priors):
    """The spreads' priors are uniform, and add only a constant."""
    total = _lognormal(u["capacity"], **dict(priors.capacity))
    total += _beta(u["alpha"], priors.egg_survival)
    if ("mu", "female") in u:  # μ + α for each sex: both terms have variance 4, and μ is shared.
        sums = [u["mu", sex] for sex in SEXES]
        total += stats.multivariate_normal.logpdf(sums, cov=[[8, 4], [4, 8]])
    normal = {
        "nu": (0, 3.1623),
        "beta": (0, 2),
        "age_effect": (0, 2.8284),
        "slope": (0, 1),
        "h_mean": (-2, 2),
        "second_mean": (2, 2),
        "kappa_mean": (-2, 2),
    }
    for key, value in u.items():
        name = key if isinstance(key, str) else key[0]
        total += stats.norm.logpdf(value, *normal[name]) if name in normal else 0
        total += stats.beta.logpdf(value, 2, 2) if name == "rho" else 0
    return total + (_beta(u["h2"], priors.h2) if "h2" in u else 0)


def _shifting(residuals, u, process, sd, rho):
    """A random walk around its own mean, and years with Student's t around that."""
    steps = [u["step", process, year] for year in range(len(residuals) - 1)]
    level, step_sd = np.cumsum([0, *steps]), u["step_sd", process]
    rest = np.array(residuals) - (level - level.mean())
    new = [rest[0], *(rest[1:] - rho * rest[:-1])]
    sds = sd * np.array([1, *[np.sqrt(1 - rho**2)] * len(steps)])
    total = stats.halfnorm.logpdf(step_sd, scale=0.2) + stats.norm.logpdf(steps, 0, step_sd).sum()
    return total + stats.t.logpdf(new, 4, scale=sds / np.sqrt(2)).sum()


def _observations(row, females, males, exploitation, ages):
    total, run = 0.0, females + males
    if row["mean"] > 0:
        variance = np.log(1 + max(max(row["sd"], 0.5) / row["mean"], 0.02) ** 2)
        total += stats.norm.logpdf(np.log(row["mean"]) - variance / 2, np.log(run), variance**0.5)
    if row["mean"] == 0:
        total += stats.poisson.logpmf(0, run)
    if row["females"] + row["males"] > 0 and not row["sexing_assumed"]:
        sexed = row["females"] + row["males"]
        if not sexed <= 0.75 * row["usual_run"]:
            total += stats.binom.logpmf(row["females"], sexed, females / run)
        else:
            assert females >= row["females"] and males >= row["males"]
            total += _choose(females, row["females"]) + _choose(males, row["males"])
            total -= _choose(run, sexed)
    if ages and row["aged"] > 0 and not row["ages_assumed"]:
        counts, shares = np.array([(row[f"age{age}"], share) for age, share in ages.items()]).T
        if row["stage"] == "smolt" and counts.sum() >= 100 and counts.min() > 0:
            total += stats.dirichlet.logpdf(counts / counts.sum(), 1000 * shares)
        else:
            total += stats.multinomial.logpmf(counts, counts.sum(), shares)
    if row["catch"] > 0:
        total += stats.norm.logpdf(np.log(row["catch"]), np.log(exploitation * run), 0.05)
    if row["catch"] == 0:
        total += stats.poisson.logpmf(0, exploitation * run)
    return total


def _normalised(weights):
    return {key: weight / sum(weights.values()) for key, weight in weights.items()}


def log_posterior(u, table, settings, standard, usual_ages, age_prior):
    """`u` maps each unknown to its value. Returns are computed, not given, but for the first."""
    usual_run = table["mean"].fillna(table.groupby("stage")["mean"].transform("median"))
    records = table.assign(usual_run=usual_run).to_dict("records")
    rows = {(row["stage"], row["year"]): row for row in records}
    years = [year for stage, year in rows if stage == "smolt"]
    sea_ages = [age for age in WINTERS if (age, years[0]) in rows]
    has_repeats, smolt_ages = ("repeat", years[0]) in rows, list(usual_ages)
    priors, first_eggs = settings.priors, years[0] - smolt_ages[0] - 1
    total, fish, ages, repeats = _priors(u, priors), {}, {}, {}
    residuals = {"recruitment": [], "survival": [], "female": [], "male": []}

    def first_run(stage, year):
        prior = {"1SW": priors.first_1sw, "2SW": priors.first_2sw}.get(stage)
        typical = np.log(max(table[table["stage"] == stage]["mean"].median(), 1))
        return _lognormal(u["first", stage, year], prior.log_mean if prior else typical, 1)

    for age in sea_ages:
        for year in range(first_eggs, years[0] + WINTERS[age]):
            run, share = u["first", age, year], u["first_share", age, year]
            total += first_run(age, year) + _beta(share, priors.first_female_share)
            fish[age, year] = {"female": run * share, "male": run * (1 - share)}

    def rate(stage, year):
        if ("logit_h", stage, year) in u:
            return expit(u["logit_h", stage, year])
        fixed = rows[stage, year]["exploitation"]
        return fixed if np.isfinite(fixed) else rate("2SW", min(year, years[-1] + 2))

    def first_time(year, sex, early):
        """The spawners of one class, by stage."""
        chosen = sea_ages[:1] if early else sea_ages[1:]
        return {age: fish[age, year][sex] * (1 - rate(age, year)) for age in chosen}

    def repeat_returns(year, sex, early):
        if (year, sex, early) not in repeats:
            if year == first_eggs:
                everyone = [first_time(year, k, e).values() for k in SEXES for e in (True, False)]
                share = sum(first_time(year, sex, early).values()) / sum(map(sum, everyone))
                found = u["first", "repeat", year] * share
            else:
                found = sum(spawners(year - 1, sex, early).values())
                found *= expit(u["logit_kappa", year - 1])
            repeats[year, sex, early] = found
        return repeats[year, sex, early]

    def spawners(year, sex, early):
        found = first_time(year, sex, early)
        if has_repeats:
            found["repeat"] = repeat_returns(year, sex, early) * (1 - rate("repeat", year))
        return found

    def offspring(year, sex, early):
        found = spawners(year, sex, early)
        if sex == "female":
            return sum(n * rows[stage, year]["eggs_per_female"] for stage, n in found.items())
        return sum(found.values()) * (1 if early else settings.rates.male_fecundity_ratio)

    def midparent(year, sex, when):
        trait = {}
        for parent in SEXES:
            if when == "before":
                young, *older = (
                    fish[age, year - 1 + WINTERS[age]][parent] / SURVIVAL[age] for age in sea_ages
                )
                old = sum(older)
            else:
                young, old = offspring(year, parent, True), offspring(year, parent, False)
            trait[parent] = logit(young / (young + old))
        other = "male" if sex == "female" else "female"
        rescaled = (trait[other] - standard.mean[other]) / standard.sd[other] * standard.sd[sex]
        return (trait[sex] + rescaled - standard.mean[sex]) / 2  # A8–A9

    def mix(*key):
        """Shares by smolt age, of which the oldest is what the others leave."""
        shares = {age: u[*key, age] for age in smolt_ages[:-1]}
        return shares | {smolt_ages[-1]: 1 - sum(shares.values())}

    def covariate(name, s):
        return u.get((name, s), rows["smolt", s].get(name))

    def effects(s, *key):
        names = getattr(settings.covariates, key[0])
        return sum(u["slope", *key, name] * covariate(f"covariate_{name}", s) for name in names)

    def parents(year, sex):
        """Repeat spawners have the ages of the last year's first-time spawners."""

        def by_age(when):
            return first_time(when, sex, True) | first_time(when, sex, False)

        def each(stage, age):
            older = settings.rates.male_fecundity_ratio if age != "1SW" else 1
            return rows[stage, year]["eggs_per_female"] if sex == "female" else older

        found = [(n * each(age, age), age, year - WINTERS[age]) for age, n in by_age(year).items()]
        earlier = _normalised(by_age(max(year - 1, first_eggs)))
        for age, share in earlier.items() if has_repeats else ():
            again = sum(spawners(year, sex, early)["repeat"] for early in (True, False))
            found.append((again * share * each("repeat", age), age, year - WINTERS[age] - 1))
        return found

    genes = Threshold(u, settings.genetics, sea_ages) if "threshold" in settings.variant else None
    total += genes.priors(years) if genes else 0
    errors = np.nan_to_num(table.dropna(subset="growth")["growth_se"]) * (not settings.as_thesis)
    for s in years:
        laid, row = s - smolt_ages[0] - 1, rows["smolt", s]
        eggs = offspring(laid, "female", True) + offspring(laid, "female", False)
        median = eggs / (1 / u["alpha"] + eggs / u["capacity"])
        residuals["recruitment"].append(np.log(u["parr", laid] / median))
        total -= np.log(u["parr", laid])  # Parr are log-normal.
        total += stats.dirichlet.logpdf(list(mix("q", laid).values()), age_prior)
        if settings.all_years:
            total += stats.norm.logpdf(logit(u["female", s]), u["female_mean"], u["female_sd"])
            total -= np.log(u["female", s] * (1 - u["female", s]))
        else:
            total += _beta(u["female", s], priors.female_share)
        if s - smolt_ages[-1] - 1 < first_eggs:
            smolts, ages["smolt", s] = u["first_smolts", s], mix("first_ages", s)
            total += _lognormal(smolts, **dict(priors.first_smolts))
            total += stats.dirichlet.logpdf(list(ages["smolt", s].values()), age_prior)
        else:
            leaving = {a: u["parr", s - a - 1] * mix("q", s - a - 1)[a] for a in smolt_ages}
            smolts, ages["smolt", s] = sum(leaving.values()), _normalised(leaving)
        share = {"female": u["female", s], "male": 1 - u["female", s]}
        fish["smolt", s] = {sex: smolts * share[sex] for sex in SEXES}

        survival = logit(0.1) + effects(s, "survival")
        if "nu" in u:
            survival = u["logit_survival", s]
            residuals["survival"].append(survival - u["nu"] - effects(s, "survival"))
        if ("growth", s) in u:
            total += stats.norm.logpdf(u["growth", s], 0, np.sqrt(1 - np.mean(errors**2)))
            if np.isfinite(row["growth"]):
                total += stats.norm.logpdf(row["growth"], u["growth", s], row["growth_se"])
        total += sum(stats.norm.logpdf(u[k, s]) for k in row if "covariate" in k and (k, s) in u)
        second = 1
        if genes:
            everyone = sum(sum(spawners(laid, k, e).values()) for k in SEXES for e in (True, False))
            total += genes.lay(laid, {sex: parents(laid, sex) for sex in SEXES}, everyone)
            breeding_value = genes.mature(s, ages["smolt", s])
        elif "3SW" in sea_ages:
            total += stats.norm.logpdf(u["logit_second", s], u["second_mean"], u["second_sd"])
            second = expit(u["logit_second", s])

        bound = {age: {} for age in sea_ages}  # Post-smolts by sex and smolt age
        for sex in SEXES:
            before, after = (
                sum(
                    weight * midparent(max(s - age - 1, first_eggs), sex, when)
                    for age, weight in ages["smolt", s].items()
                )
                for when in ("before", "after")
            )
            if settings.variant == "breeder":
                expected = standard.mean[sex] + before + u["h2"] * (after - before)
            else:
                expected = u["mu", sex] + (breeding_value if genes else u.get("h2", 0) * after)
                expected += u["beta", sex] * covariate("growth", s) if ("beta", sex) in u else 0
            linear = u["logit_maturation", s, sex]
            residuals[sex].append(linear - expected - effects(s, "maturation", sex))
            mean_age = sum(age * weight for age, weight in usual_ages.items())
            for age, weight in ages["smolt", s].items():
                alive = fish["smolt", s][sex] * weight * expit(survival)
                early = expit(linear + u.get("age_effect", 0) * (mean_age - age))
                choices = early, (1 - early) * second, (1 - early) * (1 - second)
                choices = genes.shares(s, sex) if genes else choices
                for sea_age, choice in zip(sea_ages, choices, strict=False):
                    bound[sea_age][sex, age] = alive * choice
        for sea_age, found in bound.items():
            home = sea_age, s + WINTERS[sea_age]
            fish[home] = {
                sex: SURVIVAL[sea_age] * sum(found[sex, age] for age in smolt_ages) for sex in SEXES
            }
            ages[home] = _normalised({a: sum(found[sex, a] for sex in SEXES) for a in smolt_ages})

    def persistence(process):
        return u.get(("rho", process), 0.0)

    for process, sd in {"recruitment": "sd_parr", "survival": "sd_survival"}.items():
        if ("step_sd", process) in u:
            total += _shifting(residuals[process], u, process, u[sd], persistence(process))
        elif sd in u:
            total += _residuals(residuals[process], u[sd], persistence(process))
    female, male = (np.array(residuals[sex]) for sex in SEXES)
    parts = [(female, u.get(("sd", "female"))), (male, u.get(("sd", "male")))]
    if "sd" in u:
        parts = [((female + male) / 2, u["sd"]), (male - female, 0.1)]
    total += sum(_residuals(part, sd, persistence("maturation")) for part, sd in parts)
    # The uniform priors are on the spread of a year's new part.
    spreads = {"recruitment": 1, "survival": "nu" in u, "maturation": 1 if "sd" in u else 2}
    total += sum(n * np.log(1 - persistence(name) ** 2) / 2 for name, n in spreads.items())
    total += stats.norm.logpdf(u.get("female_mean", 0), 0, 0.5)

    if has_repeats:
        total += first_run("repeat", first_eggs)
        for year in range(first_eggs, years[-1] + 2):
            fish["repeat", year] = {
                sex: repeat_returns(year, sex, True) + repeat_returns(year, sex, False)
                for sex in SEXES
            }
            if year <= years[-1]:
                total += stats.norm.logpdf(u["logit_kappa", year], u["kappa_mean"], u["kappa_sd"])

    for (stage, year), row in rows.items():
        h = 0 if stage == "smolt" else rate(stage, year)
        if ("h_mean", stage) in u:
            total += stats.norm.logpdf(logit(h), u["h_mean", stage], u["h_sd", stage])
        elif ("logit_h", stage, year) in u:
            total += _beta(h, priors.exploitation) + np.log(h * (1 - h))
        total += _observations(row, *fish[stage, year].values(), h, ages.get((stage, year)))
        if genes:
            total += genes.genotyped(row, year - WINTERS.get(stage, 0), fish[stage, year])
    for stage, assumed in table[table["sexing_assumed"]].groupby("stage"):
        shares = [_normalised(fish[stage, year])["female"] for year in assumed["year"]]
        shares[-len(years) :] = [np.mean(shares[-len(years) :])] * len(years)
        total += assumed["females"] @ np.log(shares) + assumed["males"] @ np.log1p(
            -np.array(shares)
        )
    return total
