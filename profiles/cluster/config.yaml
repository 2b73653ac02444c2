# snakemake --profile profiles/cluster
# For any scheduler that takes a script. As written, it suits PBS: change the commands for yours.
executor: cluster-generic
# Old outputs go first, so that they cannot pass for those of a job that died in the queue.
cluster-generic-submit-cmd: >-
  rm -rf -- {output:q} &&
  qsub -V -N grilse-{name}
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(( {resources.runtime} * 60 ))
# Without this, a job that the scheduler kills is waited for, and never retried.
# grilse sets GRILSE_PYTHON to the Python that it is installed in.
cluster-generic-status-cmd: '"$GRILSE_PYTHON" -m grilse.pipeline.pbs'
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 1
jobs: 50
retries: 2
latency-wait: 60
local-cores: 2
# Each river's short jobs are submitted together: those for its advice, and those for its report.
groups:
  assess: river_advice
  try_harvest_rules: river_advice
  decide: river_report
  evolve: river_report
  inherit: river_report
  project: river_report
  size_effects: river_report
  summarise: river_report
  summarise_juveniles: river_report
group-components:
  river_advice: 10
  river_report: 10
