"""The options of every command that runs scripts, and the settings that they make."""

from nox.cli import flags, isolation
from nox.cli.options import CommandLine, Option, UsageError
from nox.cli.scripts import PLUGIN, TOOLS
from nox.engine.execution import MODES
from nox.host.results import ScriptError
from nox.host.settings import Settings
from nox.library.errors import ErrorType
from nox.library.registry import Effect
from nox.library.values.numbers import parse_int
from nox.permissions.paths import cause_of

SEED = Option("--seed", "N", "Use a logical clock and seeded randomness, so that runs repeat")
MODE = Option("--mode", "MODE", f"How to run it: {', '.join(MODES)} (auto)", choices=MODES)

CONCURRENCY = Option("--allow-concurrency", "", "With plugins, allow async ones and `mapParallel`")

SECTIONS = {
    "Running": [SEED, MODE, PLUGIN, TOOLS, CONCURRENCY],
    "Permissions": [
        *flags.RULES,
        flags.READ_ONLY_TOOLS,
        flags.NO_PROMPT,
        flags.POLICY_FILE,
        flags.AUDIT_LOG,
        flags.IMPORT_ROOT,
    ],
    "Restrictions, which allow nothing themselves": [*flags.RESTRICTIONS],
    "Limits, where 0 is off": [*flags.LIMIT_OPTIONS, flags.AUTO_EXTEND],
}
ISOLATED_SECTIONS = SECTIONS | {"Running": [*SECTIONS["Running"], *isolation.OPTIONS]}


def settings_from(line: CommandLine) -> Settings:
    settings = Settings(
        flags.limits_from(line), keeps_yields=False, workers=isolation.workers_from(line)
    )
    settings.mode = line.last(MODE.name) or "auto"
    if line.has(PLUGIN.name) and not line.has(CONCURRENCY.name):
        settings.forbidden_effects = frozenset({Effect.CONCURRENCY})
    if settings.mode not in MODES:
        raise UsageError(f"`{MODE.name}` must be one of {', '.join(MODES)}.")
    if seed := line.last(SEED.name):
        settings.seed = parse_int(seed)
        if settings.seed is None:
            raise UsageError(f"`{SEED.name}` must be a whole number.")
    if flags.has_policy(line):
        from nox.cli.policy import policy_from

        settings.policy = policy_from(line)
        settings.limits = settings.policy.limits | settings.limits
    if log := line.last(flags.AUDIT_LOG.name):
        from nox.permissions.audit import AuditLog

        try:
            settings.audit_log = AuditLog(log)
        except OSError as problem:
            raise UsageError(f"Cannot write the audit log `{log}`: {cause_of(problem)}.") from None
    return settings


def add_flag_advice(error: ScriptError) -> None:
    """Name the flag that would get past a denial or a limit."""
    if error.type == ErrorType.SECURITY:
        from nox.cli.policy import advice

        error.suggestion = advice(error.details) or error.suggestion
    elif error.details.get("worker") == "unavailable":
        error.suggestion = f"`{isolation.ISOLATION.name}=none` runs it in this process instead."
    elif "limit" in error.details:
        flag = flags.limit_flag(error.details["limit"])
        error.suggestion = f"{error.suggestion} If it needs more, raise `{flag}`."
