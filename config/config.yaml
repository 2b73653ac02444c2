# Every default, which runs the simulated river. README.md says how to change them.

# The folder under `results/`. Null: the `raw` folder's name, with `_` for - or a space.
name: null

# The folder of input tables, or `public:scorff`.
raw: raw/demo

# The river's name. It picks the rows of tables that have a `river` column.
river: null

# With a `rivers` table, only these of its rivers: a list, or `Aven,Ellé`.
rivers: null

# The report's author.
author: null

# A folder to read public files from, in place of the network.
mirror: null

# Seed of every random number.
seed: 1

# First smolt year to fit. Null: from the data.
first_smolt_year: null

# Last smolt year to fit. Null: from the data.
last_smolt_year: null

# Which wins where both give a year: the abundance `table` or the `trap` model.
abundance_from: table

# The river's limit, in eggs. Null: the advice estimates one.
conservation_limit: null

# The stages are small, medium and large fish, which only stand in for sea ages.
size_classes: false

# Take exploitation as independent between years, and growth as exact, as the thesis does.
as_thesis: false

# What renders the report. `auto`: `quarto` if it is there and works, or `pandoc`.
engine: auto

reading:
  # A table's file or files, if not named after it: `{fish: adults.csv}`.
  files: {}
  # A table's sheet or sheets, if not named after it: `{fish: [adults, smolts]}`.
  sheets: {}
  # Your headings, by table and column: `{catches: {catch: Rod total}}`.
  columns: {}
  # Your codes, by table and column: `{fish: {sex: {1: male, 2: female, 9: null}}}`.
  values: {}
  # Keep only these rows, by table and heading: `{catches: {Species: Salmon}}`, or a list.
  where: {}
  # Columns that change nothing, and are not to be read or warned of: `{catches: [Beat]}`.
  ignore: {}
  # The value of a column that a file lacks: `{trap: {stage: smolt}}`.
  constants: {}
  # Units of lengths, counts or a CV, over the heading's: `{fish: {fork_length_mm: cm}}`.
  units: {}
  # Tables in which an empty year or stage repeats the one above.
  fill_down: []
  # CV of an abundance that has no error, for all or by stage. 0 is a census.
  default_cv: null
  # Coverage of `lower` and `upper` limits. Null: as headed, or 0.95.
  interval: null
  # Whether circuli are measured from the centre, or each from the one before.
  circuli: radii
  # Count a missing `sexing` or `smolt_age` table from `fish`.
  from_fish: true
  # Code page of text files that are not Unicode or Western.
  encoding: null
  # Decimal mark, where a file leaves it in doubt.
  decimal: null

fallback:
  # Eggs per 1SW female (ICES, France).
  eggs_1sw: 3500
  # Eggs per 2SW female (ICES, France).
  eggs_2sw: 6900
  # Eggs per 3SW female. Null: as a 2SW female.
  eggs_3sw: null
  # Eggs per repeat spawner. Null: as a 2SW female.
  eggs_repeat: null
  # Share of females in 1SW returns.
  female_share_1sw: 0.45
  # Share of females in 2SW returns.
  female_share_2sw: 0.8
  # Share of females in 3SW returns. Null: as in 2SW returns.
  female_share_3sw: null
  # The usual smolt age, if you know no more.
  smolt_age: null
  # The usual mix of smolt ages where no fish were aged, as `{3: 0.65, 4: 0.35}`.
  smolt_ages: null
  # The same for ages 1 and 2 alone. This default counts as not set.
  age1_share: 0.8
  # An assumed share weighs as this many fish a year.
  sample_size: 20
  # Exploitation rate where no catch is ever given.
  exploitation: 0
  # Without smolt counts, this sets the scale of the parr and their priors.
  post_smolt_survival: 0.1

traps:
  # Let efficiency follow flow, where the table gives it.
  flow_effect: true
  priors:
    # Mean logit efficiency of a sample.
    efficiency: {mean: 0.0, sd: 2.5}
    # Its spread between years.
    efficiency_sd: {lower: 0.0, upper: 3.0}
    # Its slope on standardised log flow.
    flow_slope: {mean: 0.0, sd: 1.0}
    # Mean log run of a stage.
    run: {mean: 6.0, sd: 5.0}
    # Spread of the log run between years.
    run_sd: {lower: 0.1, upper: 3.0}

scales:
  # Back-calculation models to average. The eighth is `dahl_lea`.
  models: [fraser_lee, bph, sph, monastyrsky_bph, monastyrsky_sph, campana, modified_fry]
  # Fit the regressions by sea age as well as river age.
  by_sea_age: false
  # Bootstrap resamples of the regressions.
  bootstrap: 200
  # Growth as `body` length or `scale` radius. `auto`: body, where lengths allow.
  growth_measure: auto

fecundity:
  # A region of your fecundity table, or `Brittany`, `Normandy` or `England and Wales`.
  region: Brittany
  # Fork to total length: intercept, mm.
  total_length_intercept: 2.804969
  # Fork to total length: slope.
  total_length_slope: 1.032038

rates:
  # Mortality at sea after maturation is decided.
  monthly_mortality: 0.03
  # Months from that decision to the 1SW return.
  months_1sw: 9
  # Months from that decision to the 2SW return.
  months_2sw: 17
  # Months from that decision to the 3SW return.
  months_3sw: 29
  # Monthly mortality in an older fish's extra months. Null: the same.
  second_year_mortality: null
  # Offspring of an older male over those of a 1SW.
  male_fecundity_ratio: 1
  # Multiplies a 1SW female's eggs, for a sensitivity run.
  eggs_1sw_multiple: 1
  # Share of the released fish that die.
  release_mortality: 0.07

genetics:
  # Share of the eggs that mature parr sire.
  parr_share: 0.3
  # Effective breeders for each adult spawner, which sets a gene's drift.
  breeding_share: 0.5
  # They level off at this, to leave room for strays and unknown selection.
  most_breeders: 500

observation:
  # Likelihood of the sexed samples: `hypergeometric` or `binomial`.
  sex_counts: hypergeometric
  # A sample above this share of its run is binomial in any case.
  census_share: 0.75
  # Error of a catch, on the log scale.
  catch_log_sd: 0.05
  # Floor on the error of an abundance.
  least_abundance_cv: 0.02
  # Dirichlet weight of a year's smolt ages.
  smolt_age_weight: 1000
  # A year with fewer aged smolts is binomial instead.
  well_aged: 100

priors:
  # Parr capacity, k. Null: 6 × the typical smolt run.
  capacity: null
  # Multiplies that prior's median.
  capacity_multiple: 1
  # Egg-to-parr survival at low density, α.
  egg_survival: {a: 0.14, b: 1.86}
  # Standard deviation of log recruitment.
  recruitment_sd: {lower: 0.1, upper: 5.0}
  # Share of a cohort smolting at age 1, if smolts of 1 and 2 are aged.
  age1_share: {a: 2.0, b: 2.0}
  # With other ages, a cohort's mix is Dirichlet around the usual, with this weight.
  smolt_age_concentration: 10
  # Share of females in a year's smolts.
  female_share: {a: 10.0, b: 10.0}
  # In a fit of `all_years`, the mean logit of that share.
  female_share_mean: {mean: 0.0, sd: 0.5}
  # Its spread between years.
  female_share_sd: {lower: 0.05, upper: 0.6}
  # Smolt runs with parents before the fit. Null: the typical run.
  first_smolts: null
  # 1SW runs from smolts before the fit. Null: the typical run.
  first_1sw: null
  # 2SW runs from smolts before the fit. Null: the typical run.
  first_2sw: null
  # Share of females in those first adult runs.
  first_female_share: {a: 1.0, b: 1.0}
  # Each year's own exploitation rate. Used with `as_thesis`, or if you change it.
  exploitation: {a: 1.0, b: 2.0}
  # Otherwise, a stage's mean logit rate.
  exploitation_mean: {mean: -2.0, sd: 2.0}
  # Its spread between years.
  exploitation_sd: {lower: 0.1, upper: 3.0}
  # Mean logit share of the run caught, without `catch_rates`.
  share_caught: {mean: -0.66, sd: 1.0}
  # What a stage adds to that logit.
  share_caught_gap: {mean: 0.0, sd: 0.3}
  # The sd of its yearly drift.
  share_caught_step: {log_mean: -1.6, log_sd: 0.2}
  # Its spread between years, common to the stages.
  share_caught_year_sd: {log_mean: -0.7, log_sd: 0.25}
  # Its further spread within a stage.
  share_caught_sd: {log_mean: -1.0, log_sd: 0.3}
  # The error that a year's spawner counts share, in their stated errors.
  shared_count_error: {sd: 2.0}
  # Share released five years before the first record, over that share then.
  earlier_releases: {a: 1.0, b: 1.0}
  # Mean logit post-smolt survival, ν.
  survival_mean: {mean: 0.0, sd: 3.1623}
  # Standard deviation of logit post-smolt survival.
  survival_sd: {lower: 0.0, upper: 5.0}
  # Logit maturation common to the sexes, μ.
  maturation_mean: {mean: 0.0, sd: 2.0}
  # Each sex's addition to logit maturation.
  sex_effect: {mean: 0.0, sd: 2.0}
  # Residual sd of logit maturation. Chance alone gives about 0.1.
  maturation_sd: {lower: 0.1, upper: 5.0}
  # Slope of logit maturation on the growth anomaly.
  growth_slope: {mean: 0.0, sd: 2.0}
  # Heritability. `{a: 1, b: 1}` is uniform.
  h2: {a: 1.0, b: 1.0}
  # What smolting a year younger adds to logit maturation.
  smolt_age_effect: {mean: 0.0, sd: 2.8284}
  # Mean logit share of the waiting fish that mature as 2SW, not 3SW.
  second_maturation_mean: {mean: 2.0, sd: 2.0}
  # Its spread between years.
  second_maturation_sd: {lower: 0.1, upper: 3.0}
  # Threshold model: mean log gap between the 1SW and 2SW thresholds.
  threshold_gap_mean: {mean: 0.3, sd: 1.0}
  # Its spread between years.
  threshold_gap_sd: {lower: 0.03, upper: 1.0}
  # Half of how far the genotype LL holds a fish back, against EE: a.
  gene_effect: {mean: 0.0, sd: 1.0}
  # How far EL lies from their midpoint: d.
  gene_dominance: {mean: 0.0, sd: 1.0}
  # Frequency of L before the first year.
  first_late_allele: {a: 2.0, b: 2.0}
  # Mean logit share of spawners that return the next year.
  repeat_survival_mean: {mean: -2.0, sd: 2.0}
  # Its spread between years.
  repeat_survival_sd: {lower: 0.1, upper: 3.0}
  # Logit slope on a standardised covariate.
  covariate_slope: {mean: 0.0, sd: 1.0}
  # Correlation of a residual with the year before's.
  persistence: {a: 2.0, b: 2.0}
  # The sd of a shifting level's yearly step.
  level_step: {sd: 0.2}
  # Priors that a variant of your own names.
  other: {}

sampler:
  # Chains in a fit.
  chains: 4
  # Warm-up draws in a chain.
  tune: 200
  # Draws in a chain at the least. It goes on until the criteria are met.
  draws: 750
  # Acceptance rate that the first attempt aims at.
  target_accept: 0.85
  # Starts, if chains diverge or disagree. With 1, 2, 3 or more, a chain may also grow to 1, 4, 16 or 32 times `draws`.
  attempts: 4
  # Convergence: largest R-hat.
  max_rhat: 1.01
  # Convergence: least bulk effective sample size.
  min_ess_bulk: 1000
  # Convergence: least tail effective sample size.
  min_ess_tail: 400

# Fits by name. Yours are laid over the defaults; null removes one.
fits:
  baseline: {variant: baseline}
  growth: {variant: growth}
  heritability: {variant: heritability}
  growth_heritability: {variant: growth_heritability}
  breeder: {variant: breeder, priors: {h2: {a: 3, b: 9}}}
  smolt_age: {variant: smolt_age}
  heritability_beta_1_4: {variant: heritability, priors: {h2: {a: 1, b: 4}}, sensitivity_of: heritability}
  heritability_beta_3_9: {variant: heritability, priors: {h2: {a: 3, b: 9}}, sensitivity_of: heritability}
  heritability_male_fecundity: {variant: heritability, rates: {male_fecundity_ratio: 1.5}, sensitivity_of: heritability}
  heritability_low_survival: {variant: heritability, rates: {second_year_mortality: 0.0866}, sensitivity_of: heritability}
  heritability_high_survival: {variant: heritability, rates: {second_year_mortality: 0}, sensitivity_of: heritability}
  breeder_uniform: {variant: breeder, priors: {h2: {a: 1, b: 1}}, sensitivity_of: breeder}
  breeder_beta_1_4: {variant: breeder, priors: {h2: {a: 1, b: 4}}, sensitivity_of: breeder}
  breeder_sd_weights: {variant: breeder, priors: {h2: {a: 3, b: 9}}, sex_weights: sd, sensitivity_of: breeder}
  breeder_low_survival: {variant: breeder, priors: {h2: {a: 3, b: 9}}, rates: {second_year_mortality: 0.0866}, sensitivity_of: breeder}
  assessment: {variant: baseline, persistent: [survival, maturation], shifting: [survival, recruitment], as_thesis: false, all_years: true}
  assessment_priors: {variant: baseline, priors: {capacity_multiple: 3, egg_survival: {a: 1, b: 49}}, sensitivity_of: assessment}
  threshold: {variant: threshold, priors: {maturation_mean: {mean: 0, sd: 1.2}, sex_effect: {mean: 0, sd: 1.2}, growth_slope: {mean: 0, sd: 1.2}, maturation_sd: {lower: 0.05, upper: 3}}, persistent: [survival, maturation], shifting: [survival, recruitment], as_thesis: false, all_years: true}
  threshold_fecundity: {variant: threshold, rates: {eggs_1sw_multiple: 1.25}, sensitivity_of: threshold}

advice:
  # The chance with which an advised catch must meet the limit.
  probability: 0.75
  # How many last years count as recent.
  recent_years: 5
  # How a catch falls on the stages: `recent`, `equal`, or as in `{1SW: 1, 2SW: 2}`.
  selectivity: recent

hindcast:
  # How many past years to forecast from.
  years: 10
  # Kept draws in each of a refit's two chains.
  draws: 500

scenarios:
  # The fit behind the thesis's projections.
  fit: breeder
  # Fits to project beside it.
  compare: [breeder_sd_weights, breeder_low_survival]
  # Posterior draws to project; a quarter of it for `compare`.
  draws: 4000
  # Scenarios by name. Yours are added to the thesis's eight; null removes one. `fitted` and `no_fishing` always run.
  exploitation:
    '1': {h_1sw: 0.067, h_2sw: 0.123}
    '2': {h_1sw: 0.085, h_2sw: 0.085}
    '3': {h_1sw: 0.06, h_2sw: 0.16}
    '4': {h_1sw: 0.06, h_2sw: 0.3}
    '5': {h_1sw: 0.06, h_2sw: 0.5}
    '6': {h_1sw: 0.1, h_2sw: 0.06}
    '7': {h_1sw: 0.3, h_2sw: 0.06}
    '8': {h_1sw: 0.5, h_2sw: 0.06}

evolution:
  # How far the `threshold` fit is projected.
  years: 100
  # Posterior draws to project.
  draws: 1000
  # Heritabilities to suppose, where the data say little of it.
  h2: [0.25, 0.5]
  # Changes at sea that build up over 15 years, by name. Yours are added; null removes one.
  environments:
    slower_growth: {growth: -1.0, survival: 1, later_survival: 1}
    lower_survival: {growth: 0, survival: 0.5, later_survival: 1}
    riskier_waiting: {growth: 0, survival: 1, later_survival: 0.8}

juveniles:
  # Share of males among 1+ parr.
  male_share: 0.5
  # Points at which the random effect is summed.
  quadrature_nodes: 61
  priors:
    # The logits α1, β1, γ1 and δ1.
    baseline: {mean: 0.0, sd: 1.5}
    # The survival differences α2 and δ2.
    trade_off: {mean: 0.0, sd: 1.5}
    # The reaction norm's slope β2, per mm.
    gradient: {mean: 0.0, sd: 0.3}
    # σ of the random effect, cut at zero.
    heterogeneity: {mean: 0.0, sd: 1.0}
    # Each detection probability, and Δ.
    probability: {a: 1.0, b: 1.0}

validation:
  # Simulated rivers without inheritance in each environment, and with a gene.
  replicates: 40
  # Simulated rivers in each of the other cases.
  power_replicates: 10
  # True heritabilities to detect. Zero is always run beside them.
  power_h2: [0.25, 0.5]
  # Lengths of series to try, besides the river's own.
  power_years: [100]
  # An estimate of h² counts as high when its 5% quantile is above this.
  detection: 0.1
  # Most years that a retrospective fit drops.
  peels: 5
  # Simulated rivers in one job.
  replicates_per_job: 10
  # Kept draws in each of a refit's two chains.
  draws: 300
