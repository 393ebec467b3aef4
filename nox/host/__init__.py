"""Everything that touches the outside on a script's behalf, and the embedding API."""
