"""Store the run's config."""

from typing import TYPE_CHECKING

from grilse.pipeline.jobs import job
from grilse.tables.files import write_json

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as config:
    write_json(config.model_dump(mode="json"), snakemake.output[0])
