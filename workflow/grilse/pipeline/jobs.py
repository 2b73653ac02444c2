"""What every workflow script runs inside: a log, a lock, the job's settings and plain errors."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grilse.config.base import with_only
from grilse.config.top_level import Config
from grilse.errors import CANNOT_WRITE, GrilseError, failed_write
from grilse.pipeline.locks import share_of_cores, start_job
from grilse.pipeline.made_from import record_file, record_of, write_record

log = logging.getLogger("grilse")

# How a log says that its job ended. The reason follows the first.
FAILED, INTERRUPTED, DONE = "Failed. ", "Interrupted. ", "Done in "


def results_of(snakemake: Any) -> Path:
    return Path(snakemake.log[0]).parents[1]


def _start_log(snakemake: Any) -> None:
    label = " ".join([snakemake.rule, *snakemake.wildcards])
    layout = logging.Formatter(f"%(asctime)s [{label}] %(message)s", "%H:%M:%S")
    to_file = logging.FileHandler(snakemake.log[0], "w", encoding="utf-8")
    for handler in (to_file, logging.StreamHandler()):
        handler.setFormatter(layout)
        log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").addHandler(to_file)


def job_config(settings: str) -> Config:
    """To read a key that the rule did not pass is an error, since a default could be wrong."""
    return with_only(Config.model_validate_json(settings), json.loads(settings))


def threads(snakemake: Any) -> Callable[[], int]:
    """Those that the job was given or, while the run has idle cores, its share of them."""
    return lambda: max(snakemake.threads, share_of_cores(results_of(snakemake)))


@contextmanager
def job(snakemake: Any) -> Iterator[Config]:
    """Yield the keys of the config that the rule passed. The process ends with the block."""
    _start_log(snakemake)
    record, lock, status = record_file(snakemake.log[0]), None, 1
    try:
        lock = start_job(results_of(snakemake), record.stem)
        record.unlink(missing_ok=True)
        made_from = record_of(dict(snakemake.params.items()), snakemake.input, snakemake.output)
        yield job_config(snakemake.params.get("settings", "{}"))
        write_record(snakemake.log[0], made_from)
        log.info("%s%.1f CPU seconds.", DONE, sum(os.times()[:4]))
        status = 0
    except GrilseError as error:
        log.error("%s%s", FAILED, error)
    except KeyboardInterrupt:
        log.error("%sThe same command will go on from the last finished job.", INTERRUPTED)
        status = 130
    except MemoryError:
        log.error("%sThis job ran out of memory. Give it more, or run fewer at once.", FAILED)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in CANNOT_WRITE:
            log.error("%s%s", FAILED, failed_write(error.filename or snakemake.output[0], error))
        else:
            log.exception("%sThis job met an error in grilse itself.", FAILED)
    if lock:
        lock.unlink(missing_ok=True)
    sys.stdout.flush()
    # Python would spend a second on unloading libraries, or wait for the sampler's threads.
    os._exit(status)
