"""The subcommands, by name."""

from types import ModuleType

COMMANDS = {
    "run": "Run a script; `nox FILE` does the same",
    "check": "Report a script's errors and warnings without running it",
    "explain": "Explain the code of an error or a warning, such as E0501",
    "test": "Run a script's `test…` functions",
    "repl": "Evaluate Nox as you type it; `nox` alone does the same",
    "debug": "Step through a script, forwards and backwards",
    "replay": "Repeat a recorded run, touching nothing",
    "fmt": "Format scripts",
    "compile": "Write a script's bytecode as annotated text",
    "init": "Start a project: a script with a test, and a policy file",
    "completions": "Print a script that has bash, zsh or fish complete these commands",
    "lsp": "Serve an editor as its language server",
    "dap": "Serve an editor as its debug adapter",
    "mcp": "Serve a folder of scripts to a model, as tools",
    "primer": "Print the page that teaches a model Nox, with any tools' signatures",
}


def module_of(command: str) -> ModuleType:
    """It has the `COMMAND` that lists its options, and a `main`."""
    from importlib import import_module

    return import_module(f"nox.cli.commands.{command}")
