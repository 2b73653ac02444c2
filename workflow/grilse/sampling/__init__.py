"""Compiles a log-density through PyMC once, and samples it with nutpie."""
