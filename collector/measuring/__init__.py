"""The measuring loop: the bench, one run, the runs of a location and their order."""
