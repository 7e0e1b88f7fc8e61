"""What changed between two surveys, and whether it is more than noise."""
