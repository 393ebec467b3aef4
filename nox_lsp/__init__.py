"""Nox's language server.

It checks scripts and never runs one. Each feature is a plain function of the `Workspace` and a
request's parameters; only `server` knows that there is a `connection`.
"""
