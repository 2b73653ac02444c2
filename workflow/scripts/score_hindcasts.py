"""Score the hindcasts, and note which data and settings they speak of."""

from typing import TYPE_CHECKING

from grilse.assessment.advice_tables import current_state_of
from grilse.config.stages import Advice
from grilse.pipeline.jobs import job, log
from grilse.sampling.storage import open_posterior
from grilse.tables.files import hashes, read_table, write_json, write_tables
from grilse.validation.mohns_rho import retrospective_of, retrospective_table, rho_table
from grilse.validation.refit_estimates import estimates_of
from grilse.validation.scores import hindcast_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = snakemake.input
    whole = estimates_of(current_state_of(open_posterior(files.fit), Advice()))
    refits = retrospective_table(list(map(read_table, files.estimates)), whole)
    check = retrospective_of(refits)
    tables = {"retrospective": refits, "mohns_rho": rho_table(check)}
    write_tables(tables | hindcast_tables(map(read_table, files.years)), snakemake.output.tables)
    write_json(check.model_dump(mode="json"), snakemake.output.retrospective)
    for bias in check.consistent:
        log.warning("Warning: Mohn's rho for the %s is %+.2f.", bias.quantity, bias.rho)
    record = {"hashes": hashes(snakemake.input.made_from), "method": snakemake.params.method}
    write_json(record, snakemake.output.record)
