"""Figures, one module to a chapter, drawn from the result tables alone."""
