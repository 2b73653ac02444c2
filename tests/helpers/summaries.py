"""A fit's estimates with their Monte Carlo errors, for comparing two samplers' posteriors.

`reference/scorff_format_1.csv` holds them for the six thesis fits of commit 2f88113, run with
config/scorff.yaml: it is `estimates` of each fit, with the fit's name in front.
"""

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from scipy.special import logit

SCALES = {
    **dict.fromkeys(("capacity", "recruitment_sd", "survival_sd"), np.log),
    **dict.fromkeys(("maturation_sd_female", "maturation_sd_male"), np.log),
    **dict.fromkeys(("egg_survival", "maturation", "post_smolt_survival", "female_share"), logit),
    **dict.fromkeys(
        ("h2", "survival_mean", "smolt_age_effect", "recruitment_deviation"), np.positive
    ),
    **dict.fromkeys(("maturation_mean_female", "maturation_mean_male"), np.positive),
    **dict.fromkeys(("growth_slope_female", "growth_slope_male"), np.positive),
}


def estimates(posterior):
    """Each unknown's mean and sd, on a scale on which it is roughly normal."""
    rows = []
    for name in (name for name in SCALES if name in posterior):
        values = SCALES[name](posterior[name].to_numpy())
        for place, x in enumerate(np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)):
            for statistic, value in {"mean": x.mean(), "sd": x.std()}.items():
                error = array_stats.mcse(x, method=statistic)
                rows.append((name, place, statistic, value, float(error)))
    return pd.DataFrame(rows, columns=["quantity", "element", "statistic", "value", "error"])


def differences(ours, theirs):
    """In Monte Carlo standard errors."""
    both = ours.merge(theirs, on=["quantity", "element", "statistic"], how="outer")
    scores = (both["value_x"] - both["value_y"]) / np.hypot(both["error_x"], both["error_y"])
    return scores.set_axis(pd.MultiIndex.from_frame(both[["quantity", "element", "statistic"]]))


def assert_the_same_posterior(ours, theirs):
    """Two honest samplers exceed 4.5 errors once in about 150,000 comparisons."""
    scores = differences(ours, theirs)
    typical, largest = np.sqrt(np.mean(scores**2)), scores.abs().max(skipna=False)
    print(f"{len(scores)} differences: root mean square {typical:.2f}, largest {largest:.2f}")
    assert largest < 4.5, scores.abs().nlargest(5)
    assert typical < 1.25
