"""Checks of whether this river's estimates can be trusted."""
