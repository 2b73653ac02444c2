"""The typed configuration: every prior, rate and switch, with its default."""
