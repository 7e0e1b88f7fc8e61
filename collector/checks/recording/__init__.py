"""`check --record`: what the equipment answered, with nothing in it that tells whose it is."""
