# The River Scorff (Brittany), from public data, on the years and priors of Favreau (2022).
name: scorff
river: Scorff
raw: public:scorff
first_smolt_year: 1996
last_smolt_year: 2018
conservation_limit: 630000
as_thesis: true

priors:
  capacity: {log_mean: 10.7, log_sd: 1}
  recruitment_sd: {lower: 0, upper: 5}
  maturation_sd: {lower: 0, upper: 5}
  first_smolts: {log_mean: 0, log_sd: 10}
  first_1sw: {log_mean: 6.5, log_sd: 1}
  first_2sw: {log_mean: 4.5, log_sd: 1}
