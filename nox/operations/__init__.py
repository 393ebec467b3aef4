"""Files, HTTP, the environment and the clock.

Each operation is given a gate to ask and a budget to spend, and knows nothing else of the run.
"""
