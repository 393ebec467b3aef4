"""Files of the same name are one algorithm, in Nox, Python, Lua and JavaScript.

Each returns one int or string, which must be the same in all. The Python is written as a Python
programmer would, within what pydantic-monty can run, so structs are dicts.
"""
