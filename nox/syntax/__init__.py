"""Source text to a tree. Knows nothing of names, types or running."""
