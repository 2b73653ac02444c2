# Writes the reference values beside this file. From the project's root:
#   Rscript tests/reference/make.R PUBLIC
# where PUBLIC is the mirror folder of public data. They were made with R 4.2.2 and mgcv 1.8-41.
library(mgcv)
public <- commandArgs(TRUE)[1]
scorff <- file.path(public, "ORE-DiaPFC/Abondance/Scorff")

adult <- read.csv(file.path(scorff, "adult/data/data_sex.csv"))
smolt <- read.csv(file.path(scorff, "smolt/data/data_smolt_sex.csv"))
counts <- function(year, age, males, females) {
  rows <- na.omit(data.frame(year, age, males, females))
  rows[rows$males + rows$females > 0, ]
}
fish <- subset(read.csv("raw/demo/fish.csv"), stage != "smolt")
data <- list(
  adult = with(adult, rbind(counts(year, "1SW", n_1SW_M, n_1SW_F), counts(year, "2SW", n_MSW_M, n_MSW_F))),
  smolt = with(smolt, rbind(counts(year, "age 1", n_1_M, n_1_F), counts(year, "age 2", n_2_M, n_2_F))),
  length = with(fish, data.frame(year, age = stage, length = 2.804969 + 1.032038 * fork_length_mm))
)
models <- c("constant" = "1", "age" = "age", "age + trend" = "age + s(year)",
            "trend per age" = "age + s(year, by = age)")

scores <- fitted <- NULL
for (group in names(data)) {
  rows <- transform(data[[group]], age = factor(age))
  grid <- unique(rows[c("age", "year")])
  response <- if (group == "length") "length" else "cbind(males, females)"
  family <- if (group == "length") gaussian() else binomial()
  fits <- lapply(models, function(terms) gam(as.formula(paste(response, "~", terms)), family, rows))
  aic <- sapply(fits, AIC)
  scores <- rbind(scores, data.frame(group, model = names(fits), aic = round(aic, 3)))
  best <- predict(fits[[which.min(aic)]], grid, se.fit = TRUE)
  fitted <- rbind(fitted, data.frame(group, grid, link = signif(best$fit, 6), se = signif(best$se.fit, 4)))
}
write.csv(scores, "tests/reference/mgcv_aic.csv", row.names = FALSE)
write.csv(fitted, "tests/reference/mgcv_fitted.csv", row.names = FALSE)

trout <- read.csv(file.path(public, "fishR-Core-Team/FSAdata/data-raw/LakeTroutEggs.csv"))
line <- summary(lm(log(eggs) ~ log(tl), trout))
write.csv(data.frame(estimate = line$coefficients[, 1], se = line$coefficients[, 2], sigma = line$sigma),
          "tests/reference/lake_trout_lm.csv", row.names = FALSE)

# The back-calculation regressions on the simulated age-1 fish, by lm and nls.
scales <- with(subset(read.csv("raw/demo/fish.csv"), river_age == 1),
               data.frame(L = fork_length_mm, S = scale_radius_mm))
on_radius <- coef(lm(L ~ S, scales))
on_length <- coef(lm(S ~ L, scales))
fry <- list(a = 0, b = 110, c = 1.1)
write.csv(data.frame(
  intercept = on_radius[[1]], slope = on_radius[[2]], sph_intercept = -on_length[[1]] / on_length[[2]],
  bph_power = coef(nls(L ~ b * S^c, scales, list(b = 110, c = 1.1)))[["c"]],
  sph_power = 1 / coef(nls(S ~ b * L^c, scales, list(b = 0.015, c = 0.9)))[["c"]],
  fry_intercept = (coef(nls(L ~ a + b * S^c, scales, fry))[["a"]] +
                     coef(nls(S ~ ((L - a) / b)^(1 / c), scales, fry))[["a"]]) / 2
), "tests/reference/scale_regressions.csv", row.names = FALSE)
