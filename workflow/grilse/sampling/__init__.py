"""From any PyMC model to a stored fit, by nutpie."""
