"""The validation's jobs. The rules read this, so it imports nothing heavy."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from itertools import batched, product

from grilse.config.fits import THRESHOLD
from grilse.config.stages import Validation

ENVIRONMENTS = ("independent", "autocorrelated", "random_walk")
LASTING_CHANGES = ("steady_change", "step")  # Two more, for rivers without inheritance
THESIS_ESTIMATES = ("heritability", "breeder")


@dataclass(frozen=True)
class Case:
    """One simulated river."""

    number: int
    h2: float
    environment: str
    gene: str = "none"  # Or `neutral` or `large`, with genotypes
    length: int | None = None  # In smolt years, if not the river's own
    compared: bool = False  # Whether the thesis's models are fitted to it too


def cases(settings: Validation) -> Iterator[Case]:
    few, many = settings.power_replicates, settings.replicates
    for h2, environment in product((0.0, *settings.power_h2), ENVIRONMENTS):
        for number in range(few if h2 else max(few, many)):
            yield Case(number, h2, environment, compared=number < few)
    yield from (Case(number, 0.0, change) for change in LASTING_CHANGES for number in range(many))
    for gene, count in {"large": many, "neutral": few}.items():
        yield from (Case(n, 0.0, ENVIRONMENTS[n % 3], gene) for n in range(count))
    for h2, length in product((0.0, *settings.power_h2), settings.power_years):
        yield from (Case(n, h2, ENVIRONMENTS[n % 3], length=length) for n in range(few))


def batches(settings: Validation, fits: Collection[str]) -> dict[str, list[dict]]:
    groups = batched(map(asdict, cases(settings)), settings.replicates_per_job)
    return {str(n): list(batch) for n, batch in enumerate(groups)} if THRESHOLD in fits else {}
