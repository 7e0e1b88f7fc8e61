"""Trying each part of the bench before the walk. `sequence.check_bench` runs them all."""
