"""The link budget of Heereman et al.: ranges, APs, radiated power, and antenna gain by elevation."""
