# snakemake --profile profiles/cluster
# For any scheduler that takes a script. As written, it suits PBS: change the command for yours.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N grilse-{rule}
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(( {resources.runtime} * 60 ))
cluster-generic-cancel-cmd: qdel
jobs: 50
retries: 2
latency-wait: 60
local-cores: 2
