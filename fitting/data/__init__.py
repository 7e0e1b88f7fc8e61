"""What the arithmetic works on: observations, points, training arrays and facts of the PHY."""
