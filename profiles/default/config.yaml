# Snakemake reads this profile on every run, beside any other.
# Together, these let the same command finish a run that was killed. grilse holds a lock of its
# own on each river's results, which ends with the process.
rerun-incomplete: true
nolock: true
