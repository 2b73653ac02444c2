# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and time, which grow with every retry.
executor: slurm
jobs: 50
retries: 2
latency-wait: 60
# Small rules, and the one that needs the network, run where Snakemake does.
local-cores: 2
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
