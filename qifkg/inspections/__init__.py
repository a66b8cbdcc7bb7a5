"""What the nodes mean: requirements, readings, and whether the readings conform."""
