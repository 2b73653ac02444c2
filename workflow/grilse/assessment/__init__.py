"""Stock status, forecasts, reference points and catch advice, from a fit of every year."""
