"""A model in the terms of a network simulator, and the rates as a table."""
