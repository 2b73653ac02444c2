"""Projections of the fitted river under fishing."""
