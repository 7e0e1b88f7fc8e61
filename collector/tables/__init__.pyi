from .places import read_locations, read_points
from .reading import read_table
from .writing import write_csv

__all__ = ["read_locations", "read_points", "read_table", "write_csv"]
