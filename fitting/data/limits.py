"""How large a building may be: far above a real scan's few hundred APs at a few hundred places."""

MAX_APS, MAX_LINKS = 2_000, 1_000_000
