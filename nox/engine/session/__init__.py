"""A run that keeps its definitions and variables from one input to the next."""
