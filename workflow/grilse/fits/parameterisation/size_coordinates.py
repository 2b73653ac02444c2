"""The centring of the mean sizes in a reaction norm."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from grilse.fits.observations.size_samples import SizeSamples
from grilse.fits.setup import Setup
from grilse.inputs.measured_fish import SUMMER
from grilse.sampling.centring import Centring, precision_of_mean
from grilse.sampling.tensors import Tensor


def sex_gap(fish: pd.DataFrame) -> Centring:
    return Centring(np.float64(0), fish["sex"].count() / (4 * np.float64(fish[SUMMER].std()) ** 2))


def overall_mean(fit: Setup, fish: pd.DataFrame, year_sd: Tensor, persistence: Tensor) -> Centring:
    precision = precision_of_mean(year_sd, persistence, len(fit.calendar.smolt_years))
    return Centring(np.float64(fish[SUMMER].mean()), precision)


def yearly_means(fit: Setup, fish: pd.DataFrame, p: dict[str, Tensor]) -> Centring:
    """Each year's sample mean, less what its mix of sea ages would add."""
    samples = SizeSamples.of(fish, fit.series.has_genotypes).samples
    years, places = len(fit.calendar.smolt_years), samples["smolt_year"] - fit.calendar.first
    share = expit(fit.initial.logit_maturation).mean(axis=0)[places].clip(0.01, 0.99)
    height = np.exp(-(ndtri(share) ** 2) / 2) / np.sqrt(2 * np.pi)
    lead = np.where(samples["stage"] == "1SW", height / share, -height / (1 - share))
    measured = np.bincount(places, samples["fish"], years)
    mean, mean_lead = (
        np.bincount(places, samples["fish"] * values, years) / np.maximum(measured, 1)
        for values in (samples["mean"], lead)
    )
    variance = (fish[SUMMER] - fish.groupby("smolt_year")[SUMMER].transform("mean")).var()
    shift = p["maturation_correlation"] * p["size_sd"] * mean_lead
    return Centring(mean - shift, measured / variance)
