# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and time, which grow with every retry.
executor: slurm
jobs: 50
retries: 2
latency-wait: 60
# Small rules, and the one that needs the network, run where Snakemake does.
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
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
