"""Where the workflow's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package; a checkout has it around the package.
ROOT = PACKAGE / "_checkout" if (PACKAGE / "_checkout").is_dir() else PACKAGE.parents[1]
WORKFLOW = ROOT / "workflow" / "Snakefile"
SCRIPTS = ROOT / "workflow" / "scripts"
TEMPLATES = ROOT / "report"
# In an analysis's folder: what is kept between calls only to save time
KEPT = Path(".snakemake", "grilse")
