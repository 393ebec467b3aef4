"""The REPL: a session's workbench, with commands, an echo and a reader around it.

`Shell` knows no terminal library. `editor` reads for it with prompt_toolkit, and `piped` from a
plain stream. Questions, errors and Ctrl-C are the command line's, and are handed in as a `Front`.
"""
