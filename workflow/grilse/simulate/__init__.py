"""Simulated rivers with a known truth."""
