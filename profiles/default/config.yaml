# Snakemake reads this profile on every run, beside any other.
# Together, these let the same command finish a run that was killed. grilse holds a lock of its
# own on each river's results, which ends with the process.
rerun-incomplete: true
nolock: true
# Each rule has a fingerprint of its code as a parameter, so the age of a script need not count.
rerun-triggers: [mtime, params, input, software-env]
# To solve for the best jobs to start would take seconds each time, with hundreds of rivers.
scheduler: greedy
