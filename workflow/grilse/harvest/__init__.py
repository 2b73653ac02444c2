"""Harvest rules, followed for decades on a fitted river by a manager who sees only forecasts."""
