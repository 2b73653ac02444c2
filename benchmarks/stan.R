# Samples baseline.stan in a folder of data.R and a start for each chain, and writes the draws.
# Arguments: the model, the chains, and the warm-up and kept draws of each.
suppressMessages(library(rstan))
arguments <- commandArgs(trailingOnly = TRUE)
sizes <- as.integer(arguments[-1])
cpu <- function(time) sum(time[c("user.self", "sys.self", "user.child", "sys.child")])

# Debian's BH package leaves Boost with the system's headers.
if (!nzchar(system.file("include", package = "BH"))) rstan_options(boost_lib = "/usr/include")
compiling <- cpu(system.time(model <- stan_model(arguments[1])))
data <- read_rdump("data.R")
# R takes an array of one observation for a number.
sources <- sub("^n_", "", grep("^n_", names(data), value = TRUE))
for (name in c(sources, paste0(sources, "_at"))) data[[name]] <- as.array(data[[name]])
starts <- lapply(seq_len(sizes[1]) - 1, function(chain) read_rdump(paste0(chain, ".R")))
fit <- sampling(model, data, init = starts, chains = sizes[1], warmup = sizes[2],
                iter = sizes[2] + sizes[3], seed = 1, refresh = 0, save_warmup = FALSE)

draws <- as.array(fit)
write.csv(apply(draws, 3, c), "draws.csv", row.names = FALSE)
# Stan's own clock counts the CPU of warm-up and sampling, and none of R's.
write.csv(data.frame(compiling, sampling = sum(get_elapsed_time(fit)),
                     divergences = get_num_divergent(fit),
                     gradients = mean(get_num_leapfrog_per_iteration(fit))),
          "costs.csv", row.names = FALSE)
