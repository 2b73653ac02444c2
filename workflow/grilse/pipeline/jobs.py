"""What every workflow script starts with: a log, the job's settings and plain errors."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from grilse.config.model import Config
from grilse.errors import GrilseError

log = logging.getLogger("grilse")


@contextmanager
def job(snakemake: Any) -> Iterator[Config]:
    """Yield a config that holds the keys which the rule passed, and defaults for the rest."""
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
    try:
        yield Config.model_validate_json(snakemake.params.get("settings", "{}"))
    except GrilseError as error:
        log.error("%s", error)
        sys.exit(1)
    except KeyboardInterrupt:
        log.error("Interrupted. The same command will go on from the last finished job.")
        os._exit(130)  # The sampler's threads would keep Python from ending.
    except Exception:
        log.exception("This job failed on an error in grilse itself.")
        sys.exit(1)
    log.info("Done.")
