# snakemake --profile profiles/cluster
# For any scheduler that takes a script. As written, it suits PBS: change the commands for yours.
executor: cluster-generic
# Old outputs go first, so that they cannot pass for those of a job that died in the queue.
cluster-generic-submit-cmd: >-
  rm -f -- {output:q} &&
  qsub -V -N grilse-{rule}
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(( {resources.runtime} * 60 ))
# Without this, a job that the scheduler kills is waited for, and never retried.
cluster-generic-status-cmd: python -m grilse.pipeline.pbs
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 1
jobs: 50
retries: 2
latency-wait: 60
local-cores: 2
