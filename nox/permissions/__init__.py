"""What a script may ask for, and who decides. Nothing here carries a request out."""
