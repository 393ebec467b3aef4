"""Nox for hosts written in C. `nox.h` is the interface, and `build` makes the library behind it."""
