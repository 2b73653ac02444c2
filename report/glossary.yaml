# The terms of the report and the manual. `found_as` is a regular expression without capturing
# groups, for a term that is not simply written as its name. After a change here, run
# `python -m grilse.report.glossary`.
1SW, 2SW and 3SW:
  found_as: "[123]SW"
  means: Salmon that first return to spawn after one, two or three winters at sea. A 1SW salmon is also called a grilse.
1SW share:
  found_as: 1SW shares?|maturation rates?
  means: The percentage of the fish alive after their first summer at sea that mature as 1SW. It is also called the maturation rate. It is lower than the percentage of 1SW fish among the returns, because the fish that wait have more time in which to die.
90% interval:
  means: The range that holds the true value with 90% probability, if the model is right. A range in brackets after an estimate is a 90% interval, unless the text says otherwise.
AIC:
  means: Akaike's information criterion, which scores how well a model fits for the number of parameters that it uses. The model with the lowest AIC is preferred.
Assessment:
  means: The fit of the life cycle that gives the state of the stock, the forecasts and the advice.
Attainment:
  means: The eggs laid in a year, as a percentage of the conservation limit.
Autocorrelation:
  found_as: autocorrelat(?:ed|ion)
  means: The tendency of a high year to be followed by another high year, and a low year by another low one. The model's form of it is a first-order autoregression, or AR(1). Its strength is called the persistence.
Breeding value:
  means: The part of a fish's liability that is due to its genes, and that it hands on to its offspring.
Catch rate:
  means: The percentage of the run that anglers catch, including the fish that they release.
Ceiling:
  means: The largest share of any one sea age or size class that the advice allows to be killed.
Conservation limit:
  means: The number of eggs that the spawners should lay each year. An agency usually sets it at the number that gives the maximum sustainable yield.
Convergence:
  found_as: converge[ds]?|convergence
  means: A fit has converged when its independent chains of draws agree, and there are enough draws for precise estimates. The numbers from a fit that has not converged may be wrong.
Current survival:
  means: The geometric mean of survival at sea for the last three smolt years whose first adults have returned. A projection at current survival also keeps recruitment in the river at its current level. On a river without smolt counts, current survival stands for survival over the whole life, from egg to adult.
CV:
  means: The coefficient of variation, which is the standard deviation divided by the mean.
Draw:
  found_as: posterior draws?
  means: One possible set of values for everything that a fit estimates. A fit makes thousands of draws, which together describe the posterior.
Exploitation rate:
  means: The percentage of the returning adults that the fishery kills.
Fecundity:
  found_as: fecundit(?:y|ies)
  means: The number of eggs that a female lays.
Fixed catch:
  found_as: fixed catch(?:es)?
  means: A number of fish that may be killed, which is set before the season starts. It is also called a quota.
GAM:
  means: A generalised additive model, which is a regression that can follow a smooth curve instead of a straight line.
Geometric mean:
  means: An average that is taken on the log scale. One very large year raises it less than it raises the ordinary mean.
Grade:
  means: A river is good, moderate or poor, according to the average chance that it met its conservation limit in recent years. By default, a good river has at least 80%, and a moderate one at least 60%.
Harvest rule:
  means: A rule that decides what may be killed in every year, such as a fixed exploitation rate or a fixed catch.
Heritability:
  means: The share of the differences between individual fish that is due to their genes. It is written h², and lies between 0 and 1. The higher it is, the faster a stock responds to selection.
Hindcast:
  means: A forecast that is made for a past year from the data that were known before that year, so that it can be compared with what happened.
Liability:
  means: A fish's tendency to mature early, which cannot be seen directly. Genes, growth and other conditions add to it. The fish matures after one winter at sea if its liability is above a threshold.
Logit:
  means: The logarithm of the odds, which is log(p / (1 − p)) for a share p. Models use it so that a share always stays between 0 and 1.
Long-term level:
  means: The geometric mean over all the years that have usable data.
Midparent:
  means: The average of the mothers' and the fathers' values of a trait.
Mohn's rho:
  found_as: Mohn['’]s rho
  means: The mean of (first estimate − revised estimate) ÷ revised estimate, over the last few years. It is positive if the first estimates were too high.
MSY:
  found_as: MSY|maximum sustainable yield
  means: The maximum sustainable yield, which is the largest average catch that can be taken year after year.
One-year method:
  means: The method behind most agencies' official figures. It estimates each year's run from that year's count, or from that year's catch and catch rate, without using any other year.
Parr:
  means: A young salmon that still lives in the river. Some males mature as parr, and fertilise eggs without going to sea.
Percentage point:
  means: The unit of a difference between two percentages. A share that goes from 80% to 75% has fallen by 5 percentage points.
Posterior:
  means: The range of values that a quantity could have, with their probabilities, after the data have been taken into account.
Prior:
  means: What a model assumes about a quantity before it sees the data. If the data say little, the estimate mostly repeats the prior.
Process error:
  means: The real variation between years that a model does not explain, as opposed to error in counting.
Random walk:
  means: A level that takes a random step each year, and has no tendency to return to where it was.
Reaction norm:
  means: The curve that gives a fish's chance of maturing, or of smolting, at each body size.
Recruitment:
  means: The number of young fish that a year's eggs produce.
Repeat spawner:
  means: A salmon that has spawned before, and returns to spawn again.
Returns:
  found_as: returns
  means: The adults that come back to the river in a year, before any are caught there. They are also called the run.
Sea age:
  means: The number of winters that a salmon spends at sea before it first returns to spawn.
Selection differential:
  means: In the thesis's model, the expected offspring of a fish that matures early, divided by those of a fish that waits. Above 1, selection favours maturing early.
Smolt:
  means: A young salmon that is leaving the river for the sea.
Smolt year:
  means: The year in which a fish left the river for the sea. The smolts of one year first return as adults after one or more winters at sea.
Spawners:
  found_as: spawners
  means: The adults that survive the fishery and breed.
Stage:
  means: One of the groups of fish that are counted separately. They are the smolts, each sea age or size class of adults, and repeat spawners.
Survival at sea:
  means: The share of the smolts that survive their first summer at sea. Survival after that summer is assumed, and is not estimated.
Tally:
  means: The number of fish that have been counted or caught so far in a season that is not yet over.
Thesis:
  means: Favreau (2022), the study of one French river on which the model of the life cycle is based.
Threshold fit:
  found_as: threshold (?:fit|model)
  means: The fit of the life cycle in which each fish matures early if its liability is above a threshold. It gives the report's answers on sea age, growth, inheritance and selective fishing.
Trend check:
  means: A second threshold fit, in which conditions at sea may change steadily. It guards against mistaking such a change for inheritance.
Year effect:
  means: The amount by which one year departs from the usual level, apart from anything that carries over from the year before.
