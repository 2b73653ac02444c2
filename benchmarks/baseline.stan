// The baseline life-cycle model of baseline.jags, vectorised. The states that the counts pin down
// are centred, and maturation is not. Survival and exploitation are sampled as what is counted:
// about the log of the survivors and of the catch. Rows of the data: smolt years, 1SW years, 2SW years.
data {
  int S;
  real s1;
  real s2;
  vector[2 * S + 7] eggs_per_female;
  int n_abundance; int abundance_at[n_abundance]; vector[n_abundance] abundance; vector[n_abundance] error;
  int n_sexed; int sexed_at[n_sexed]; int sexed[n_sexed]; int females[n_sexed];
  int n_smolt_age; int smolt_age_at[n_smolt_age]; vector[n_smolt_age] smolt_age; real weight;
  int n_caught; int caught_at[n_caught]; vector[n_caught] caught; real catch_log_sd;
  int n_zero_catch; int zero_catch_at[n_zero_catch]; int zero_catch[n_zero_catch];

  real egg_survival_a; real egg_survival_b;
  real capacity_log_mean; real capacity_log_sd;
  real recruitment_sd_lower; real recruitment_sd_upper;
  real survival_mean_mean; real survival_mean_sd;
  real survival_sd_lower; real survival_sd_upper;
  real maturation_mean_mean; real maturation_mean_sd;
  real sex_effect_mean; real sex_effect_sd;
  real maturation_sd_lower; real maturation_sd_upper;
  real first_smolts_log_mean; real first_smolts_log_sd;
  real first_1sw_log_mean; real first_1sw_log_sd;
  real first_2sw_log_mean; real first_2sw_log_sd;
  real first_female_share_a; real first_female_share_b;
  real female_share_a; real female_share_b;
  real age1_share_a; real age1_share_b;
  real exploitation_a; real exploitation_b;
}
parameters {
  real<lower=0, upper=1> egg_survival;
  real<lower=0> capacity;
  real<lower=recruitment_sd_lower, upper=recruitment_sd_upper> recruitment_sd;
  real survival_mean;
  real<lower=survival_sd_lower, upper=survival_sd_upper> survival_sd;
  vector[2] maturation_mean;
  vector<lower=maturation_sd_lower, upper=maturation_sd_upper>[2] maturation_sd;
  real<lower=0> first_smolts;
  real<lower=0, upper=1> first_age1_share;
  vector<lower=0>[3] first_1sw;
  vector<lower=0>[4] first_2sw;
  vector<lower=0, upper=1>[3] share_1sw;
  vector<lower=0, upper=1>[4] share_2sw;
  vector[S] log_parr;
  vector<lower=0, upper=1>[S] cohort_age1_share;
  vector<lower=0, upper=1>[S] female_share;
  vector[S] survivors;
  vector[S] z_female;
  vector[S] z_male;
  vector[2 * S + 7] takings;
}
transformed parameters {
  vector[S] parr = exp(log_parr);
  vector[2 * S] maturation = inv_logit(append_row(maturation_mean[1] + maturation_sd[1] * z_female,
                                                  maturation_mean[2] + maturation_sd[2] * z_male));
  vector[S] young = parr .* cohort_age1_share;
  vector[S] age1 = append_row(first_smolts * first_age1_share, young[2:S]);
  vector[S] smolts = age1 + append_row(first_smolts - age1[1], parr[1:(S - 1)] - young[1:(S - 1)]);
  vector[S] logit_survival = survivors - log(smolts);  // A shift has no Jacobian.
  vector[S] post_smolt_survival = inv_logit(logit_survival);
  vector[S] at_sea = smolts .* post_smolt_survival;
  vector[S] she = at_sea .* female_share;
  vector[S] early_she = she .* maturation[1:S];
  vector[S] early = early_she + (at_sea - she) .* maturation[(S + 1):(2 * S)];
  vector[2 * S + 7] adults = append_row(append_row(first_1sw, s1 * early),
                                        append_row(first_2sw, s2 * (at_sea - early)));
  vector[2 * S + 7] exploitation = inv_logit(takings - log(adults));
}
model {
  vector[2 * S + 7] hens = append_row(append_row(first_1sw .* share_1sw, s1 * early_she),
                                      append_row(first_2sw .* share_2sw, s2 * (she - early_she)));
  vector[2 * S + 7] laid = hens .* (1 - exploitation) .* eggs_per_female;
  vector[S] eggs = laid[1:S] + laid[(S + 4):(2 * S + 3)];
  vector[2 * S + 7] taken = adults .* exploitation;
  vector[n_smolt_age] aged = weight * age1[smolt_age_at] ./ smolts[smolt_age_at];

  egg_survival ~ beta(egg_survival_a, egg_survival_b);
  capacity ~ lognormal(capacity_log_mean, capacity_log_sd);
  survival_mean ~ normal(survival_mean_mean, survival_mean_sd);
  // Linear in the two means, so there is no Jacobian.
  target += normal_lpdf(mean(maturation_mean) | maturation_mean_mean + sex_effect_mean,
                        sqrt(square(maturation_mean_sd) + square(sex_effect_sd) / 2));
  target += normal_lpdf(maturation_mean[1] - maturation_mean[2] | 0, sqrt2() * sex_effect_sd);
  first_smolts ~ lognormal(first_smolts_log_mean, first_smolts_log_sd);
  first_1sw ~ lognormal(first_1sw_log_mean, first_1sw_log_sd);
  first_2sw ~ lognormal(first_2sw_log_mean, first_2sw_log_sd);
  share_1sw ~ beta(first_female_share_a, first_female_share_b);
  share_2sw ~ beta(first_female_share_a, first_female_share_b);
  first_age1_share ~ beta(age1_share_a, age1_share_b);
  cohort_age1_share ~ beta(age1_share_a, age1_share_b);
  female_share ~ beta(female_share_a, female_share_b);
  // The beta prior, with the Jacobian of the logit
  target += exploitation_a * sum(log(exploitation)) + exploitation_b * sum(log1m(exploitation));
  log_parr ~ normal(-log(inv(egg_survival * eggs) + inv(capacity)), recruitment_sd);
  target += normal_lpdf(logit_survival | survival_mean, survival_sd);
  z_female ~ std_normal();
  z_male ~ std_normal();

  abundance ~ normal(log(append_row(smolts, adults)[abundance_at]), error);
  females ~ binomial(sexed, append_row(female_share, hens ./ adults)[sexed_at]);
  smolt_age ~ beta(aged, weight - aged);
  caught ~ normal(log(taken[caught_at]), catch_log_sd);
  zero_catch ~ poisson(taken[zero_catch_at]);
}
