"""A compiled program, and one run of it as requests and answers.

Nothing here does I/O, reads a clock, or knows what a request will lead to. So all of it can run in
a process that has no rights.
"""
