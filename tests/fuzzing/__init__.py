"""Generated programs and mutated source. `make fuzz` tries far more of them than the tests do."""
