"""Speed and memory, as ratios within one run. `make bench` runs them; pytest does not.

Each module named `bench_…` has a `figures()` that yields `Figure`s.
"""
