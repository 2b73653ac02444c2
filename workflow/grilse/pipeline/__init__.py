"""What the Snakemake rules need: the plan of a run, and what each job depends on."""
