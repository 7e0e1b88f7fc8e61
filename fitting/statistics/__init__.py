"""Statistics that know nothing of radio."""
