"""A bench with no radio: an invented office or building, surveyed in virtual time."""

from drivers.simulated.bench import simulated_bench as simulated_bench
