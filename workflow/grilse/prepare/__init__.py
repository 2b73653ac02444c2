"""Checked tables to the annual series that the life-cycle model reads."""
