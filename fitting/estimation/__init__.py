"""From observations to a fit: comparing models, choosing one, resampling, the fit file."""
