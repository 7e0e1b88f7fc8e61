"""What every driver shares: the protocols that the measuring loop sees, and a setting."""
