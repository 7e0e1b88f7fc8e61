"""Floor plans: their file, the walls that a ray crosses, and routes around corners."""
