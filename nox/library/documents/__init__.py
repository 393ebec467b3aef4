"""JSON Lines, YAML, TOML, XML and HTML as a script's values.

A library reads each. The code here holds it to the limits, and words what it finds wrong: scripts
see those words and recordings keep them, so they must not follow the library's.
"""
