"""Check a student's algebra, and say where it slips without giving the answer away."""
