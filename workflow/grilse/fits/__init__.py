"""The Bayesian life-cycle model of Favreau (2022)."""
