"""The debugger's terminal interface, on the stepping engine in `nox.debug`.

Commands run one at a time on another thread, and each ends by making a `View`. The panes draw only
that, so they never look at a machine that is running.

Nothing here gives Textual a plain string from a script, which it would read as markup.
"""
