"""The sampler's coordinates, and where its chains start. Nothing here changes the posterior.

The coordinates are nearly independent because they follow what is counted (smolts by year, returns
and catches) and not what is causal (parr by cohort, survival and exploitation). No module here
reads a prior or names a quantity of the model. tests/fits/test_parameterisation.py changes every
centre and scale, and finds the same density.
"""
