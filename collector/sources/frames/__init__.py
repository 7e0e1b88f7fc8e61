"""One row a frame, from any source to CSV or Parquet, a batch at a time."""
