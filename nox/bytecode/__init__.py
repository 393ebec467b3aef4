"""A checked program to verified bytecode with source maps. Knows nothing of running it."""
