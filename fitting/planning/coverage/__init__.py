"""How much of a floor is covered, and where more APs should go."""
