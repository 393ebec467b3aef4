"""`nox lsp`."""

from nox.cli.console import FAILURE, SUCCESS, Console
from nox.cli.options import HELP, Command, CommandLine, Option, UsageError
from nox.cli.scripts import PLUGIN, TOOLS
from nox.cli.stdio import claim_stdio
from nox.library.values.numbers import parse_int
from nox.permissions.paths import cause_of

SOCKET = Option("--socket", "PORT", "Listen on this port of 127.0.0.1, in place of stdio")
STDIO = Option("--stdio", "", "Use standard input and output, as it does anyway")

COMMAND = Command(
    "nox lsp [OPTIONS]",
    "The language server, for an editor to start. It checks scripts and never runs one.",
    {"Options": [SOCKET, STDIO, PLUGIN, TOOLS, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line = CommandLine(COMMAND, words)
    if list(line.operands()):
        raise UsageError("The language server takes no files: the editor sends them.")
    if line.has(HELP.name):
        console.out(COMMAND.help())
        return SUCCESS
    port = parse_int(line.last(SOCKET.name) or "") or 0
    if line.has(SOCKET.name) and not 0 < port < 65536:
        raise UsageError(f"`{SOCKET.name}` must be a port from 1 to 65535.")
    streams = None if port else claim_stdio()
    from nox_lsp.server import Server

    connection = Server(line.all(PLUGIN.name), line.all(TOOLS.name)).connection
    if streams:
        connection.start_io(*streams)
        return connection.protocol.exit_code
    try:
        connection.start_tcp("127.0.0.1", port)
    except OSError as problem:
        console.complain(f"Cannot listen on port {port}: {cause_of(problem)}.")
        return FAILURE
    return connection.protocol.exit_code
