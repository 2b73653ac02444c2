# The juvenile mark-recapture model, for a river with tagged parr.


rule fit_juveniles:
    """The model with its random effect, or without."""
    input:
        tables=checked("juveniles", "fin_clips"),
    output:
        "<river>/fits/{model}.nc",
    log:
        "<river>/logs/fit_{model}.log",
    benchmark:
        "<river>/benchmarks/{model}.tsv"
    wildcard_constraints:
        model="juveniles|juveniles_homogeneous",
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        code=code("fit_juveniles"),
        settings=settings("juveniles", "sampler", "seed"),
    script:
        "../scripts/fit_juveniles.py"


rule summarise_juveniles:
    """Estimates, trade-offs, predicted counts and the comparison by LOO."""
    input:
        heterogeneous="<river>/fits/juveniles.nc",
        homogeneous="<river>/fits/juveniles_homogeneous.nc",
        tables=checked("juveniles", "fin_clips"),
    output:
        tables(
            "juveniles",
            "juvenile_reaction_norm",
            "juvenile_trade_offs",
            "juvenile_trade_off_densities",
            "juvenile_survivors",
            "juvenile_counts",
            "juvenile_loo",
        ),
    log:
        "<river>/logs/summarise_juveniles.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("summarise_juveniles"),
        settings=settings("juveniles", "seed"),
    script:
        "../scripts/summarise_juveniles.py"


JUVENILE_TABLES = if_runs("juveniles", rules.summarise_juveniles.output)
