"""Real rivers unlike the Scorff run to a report, and their fits converge."""

import re

import pytest
from experiments.hindcasts import SMOLT_AGES
from pypdf import PdfReader

from analysis import Analysis, only_fits
from grilse.config.fits import Sampler
from grilse.tables.files import read_table
from leftovers import leftovers_in
from rivers import SHORT

SAYS = {
    "nivelle": "Survival in the river cannot be separated from survival at sea",
    "saint-jean": "1SW, 2SW and 3SW fish, with repeat spawners",
    "conne": "no verdict on inheritance, because nearly all the fish mature as 1SW",
    "western-arm-brook": "no verdict on inheritance, because nearly all the fish mature as 1SW",
}
# Even three fits of these take over ten minutes, so only "every fit" must converge.
SLOW_TO_CONVERGE = ("nivelle", "western-arm-brook")


@pytest.mark.parametrize("river", SMOLT_AGES)
@pytest.mark.parametrize(
    "fits",
    [
        pytest.param(only_fits("assessment", "threshold"), marks=pytest.mark.slow, id="three fits"),
        pytest.param({}, marks=pytest.mark.rivers, id="every fit"),
    ],
)
def test_to_a_report(other_rivers, tmp_path, river, fits):
    short = bool(fits) and river in SLOW_TO_CONVERGE
    analysis = Analysis(
        tmp_path,
        raw=str(other_rivers / river),
        name=river,
        fallback={"smolt_ages": SMOLT_AGES[river]},
        sampler=(SHORT if short else Sampler()).model_dump(),
        evolution={"draws": 200},
        **fits,
    )
    analysis.run()
    diagnostics, prose = read_table(analysis.results / "tables/diagnostics.csv"), analysis.prose()
    print(diagnostics)
    assert short or diagnostics["converged"].all()
    assert SAYS[river] in prose
    assert " on assumed fecundities" in prose or river == "nivelle"
    assert not re.search("(?i)as fished|river [iw]a?s fished", prose) or river == "nivelle"
    is_repeated = "As assumed" in prose and "| No fishing |" in prose
    assert not is_repeated and not leftovers_in(analysis.results / "report/report")
    assert len(PdfReader(analysis.results / "advice/advice.pdf").pages) == 2
    assert "No agreed limit was given" in prose or "Nor can one be estimated" in prose
    assert not re.search(r"\b(nan|None|inf)\b", prose)
