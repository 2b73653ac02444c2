"""Experiments on many rivers, too slow for the tests: `./run experiment NAME`."""
