from .aps import read_aps
from .csv_writer import write_csv
from .locations import read_locations, read_points
from .table_reader import read_table

__all__ = ["read_aps", "read_locations", "read_points", "read_table", "write_csv"]
