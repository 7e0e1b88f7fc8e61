"""From predictions to decisions: the link budget, and where to measure next."""
