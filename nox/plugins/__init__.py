"""Python and C functions as library declarations, and one call of one. They are trusted."""
