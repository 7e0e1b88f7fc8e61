"""Users' files on disk: their encoding, their owner, writing them whole; fits and floor plans."""
