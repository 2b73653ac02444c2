"""Name the rivers that were refused, and fail."""

from typing import TYPE_CHECKING

from grilse.errors import GrilseError
from grilse.pipeline.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    reasons = [f"{river['river']}: {river['refusal']}" for river in snakemake.params.rivers]
    raise GrilseError("\n".join(["These rivers are refused. The others go on.", *reasons]))
