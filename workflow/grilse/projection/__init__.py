"""A fitted river run forward: the one driver, its managers, and the life of one recruit."""
