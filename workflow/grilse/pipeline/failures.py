"""Why a river's job failed, from its log."""

import re
from pathlib import Path

from grilse.pipeline.jobs import FAILED


def reason_in(rule: str, log: Path) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    # A traceback is left to the log.
    if said := re.search(rf"(?s){re.escape(FAILED)}(.*?)(\nTraceback|\Z)", text):
        return f"{said[1].strip()} See {log}."
    return f"The job `{rule}` ended without a word. It may have run out of memory or time."
