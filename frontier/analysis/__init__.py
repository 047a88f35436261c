"""What follows from one portfolio, or from many frontiers."""
