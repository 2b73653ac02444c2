"""The Snakefile that the first release copied into analyses finds its rule files through this."""

from pathlib import Path

from grilse.pipeline.paths import WORKFLOW


class _RuleFiles:
    def __truediv__(self, name: str) -> Path:
        return WORKFLOW.parent / "rules" / "first_release.smk"


RULES = _RuleFiles()
