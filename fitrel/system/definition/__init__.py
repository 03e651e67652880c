"""What a system is made of, and how its components depend on each other."""
