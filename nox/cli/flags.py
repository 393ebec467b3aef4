"""The options that grant and limit. Each has a dash in its name, so no script can capture it."""

import os

from nox.cli.isolation import REQUIRE
from nox.cli.options import CommandLine, Option, UsageError
from nox.library.errors import ErrorType
from nox.vm.limits import LIMITS, Limit, Limits

WATCH_NOTES = "NOX_WATCH_NOTES"  # The variable by which a watcher names its list of imports.

_READS = ("file.read", "file.metadata")
_WRITES = ("file.write", "file.append", "file.create_dir")

# Each option that makes a rule, with the capabilities of that rule.
RULES: dict[Option, tuple[str, ...]] = {
    Option("--allow-file", "PATH", "Allow everything on a file, or under a folder"): ("file",),
    Option("--allow-file-read", "PATH", "Allow reading, `exists` and `metadata`"): _READS,
    Option("--allow-file-write", "PATH", "Allow writing, appending and creating folders"): _WRITES,
    Option("--allow-file-delete", "PATH", "Allow deleting"): ("file.delete",),
    Option("--allow-file-list", "PATH", "Allow listing folders"): ("file.list",),
    Option("--allow-http", "HOST[:PORT]", "Allow any request to a host, or to `*.example.com`"): (
        "http",
    ),
    **{
        Option(f"--allow-http-{verb}", "HOST", f"Allow only {verb.upper()} requests to it"): (
            f"http.{verb}",
        )
        for verb in ("get", "post", "put", "delete")
    },
    Option("--allow-env", "NAME", "Allow reading an environment variable"): ("env.read",),
    Option("--allow-env-all", "", "Allow reading every environment variable"): ("env.read",),
    Option("--allow-sysinfo", "PROP", "Allow reading a system property"): ("env.system",),
    Option("--allow-sysinfo-all", "", "Allow reading every system property"): ("env.system",),
    Option("--allow-plugin", "CAT:ACTION", "Allow one action of a plugin, or one tool"): (
        "plugin",
    ),
    Option("--allow-plugin-cat", "CAT", "Allow a whole category, or server"): ("plugin",),
    Option("--allow-all", "", "Allow everything that is not denied"): ("*",),
    Option("--deny-file", "PATH", "Deny everything on a file, or under a folder"): ("file",),
    Option("--deny-http", "HOST[:PORT]", "Deny every request to a host or an address"): ("http",),
    Option("--deny-env", "NAME", "Deny reading a variable or a system property"): ("env",),
}

# Each option that restricts, with the constraint that it sets.
RESTRICTIONS = {
    Option("--allow-file-ext", ".EXT,…", "Only files with these endings"): "allowed_extensions",
    Option("--file-max-bytes", "SIZE", "Refuse a larger read or write"): "max_bytes",
    Option("--file-read-only", "", "Deny every change to files"): "read_only",
    Option("--allow-http-port", "PORT,…", "Only these ports"): "allowed_ports",
    Option("--https-only", "", "Deny plain http"): "https_only",
    Option("--http-timeout", "MS", "Refuse a request that takes longer"): "timeout_ms",
    Option("--http-max-response", "SIZE", "Refuse a larger reply"): "max_response_size",
}

POLICY_FILE = Option("--policy-file", "FILE", "Read rules, restrictions and limits from TOML")
AUDIT_LOG = Option("--audit-log", "FILE", "Append a line of JSON for each decision")
READ_ONLY_TOOLS = Option(
    "--allow-read-only-tools", "", "Allow each tool that its server says only reads"
)
NO_PROMPT = Option("--no-prompt", "", "Never ask; deny what no rule allows")
AUTO_EXTEND = Option("--auto-extend", "", "Double a limit whenever it is reached")
WATCH = Option("--watch", "", "Do it again whenever a script or one of its imports changes")
IMPORT_ROOT = Option("--import-root", "DIR", "Let imports come from this folder too")


def limit_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _limit_option(limit: Limit) -> Option:
    default = limit.unit.show(limit.default) if limit.default else "off"
    summary = f"{limit.counts[0].upper()}{limit.counts[1:]} ({default})"
    return Option(limit_flag(limit.name), limit.unit.placeholder, summary)


LIMIT_OPTIONS = [_limit_option(limit) for limit in LIMITS.values()]
COMPILER_OPTIONS = [
    IMPORT_ROOT,
    *(_limit_option(limit) for limit in LIMITS.values() if limit.error is ErrorType.COMPILATION),
]


def limits_from(line: CommandLine) -> Limits:
    chosen = {}
    for name, limit in LIMITS.items():
        for amount in line.all(limit_flag(name)):
            try:
                chosen[name] = limit.unit.parse(amount)
            except ValueError as problem:
                raise UsageError(f"`{limit_flag(name)}` {problem}.") from None
    return Limits(**chosen)


def starts_watching(line: CommandLine) -> bool:
    """The watcher has its own processes obey the same words, once each."""
    return line.has(WATCH.name) and WATCH_NOTES not in os.environ


def has_policy(line: CommandLine) -> bool:
    return any(line.has(option.name) for option in (*RULES, *RESTRICTIONS, POLICY_FILE))


def is_safeguard(word: str) -> bool:
    """Whether a word is an option that holds a script back, and so must never be lost."""
    denials = (option for option in RULES if option.name.startswith("--deny"))
    options = (*denials, *RESTRICTIONS, *LIMIT_OPTIONS, POLICY_FILE, AUDIT_LOG, NO_PROMPT, REQUIRE)
    return any(word.partition("=")[0] == option.name for option in options)
