"""Fits to tables."""
