"""From a fit to an answer, with the reasons to doubt it."""
