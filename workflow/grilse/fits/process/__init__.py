"""The process model: every distribution and prior of the river's true states.

docs/model.md has the equations. An argument called `centring`, and whatever comes from a module
called `…_coordinates`, only helps the sampler, so a reader of the model can pass over it.
"""
