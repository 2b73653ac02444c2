"""The Quarto report."""
