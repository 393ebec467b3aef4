"""One run as a host asks for it: the runtime's choices, with those of the call on top."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias, TypedDict

from nox.engine.bundle import Bundle
from nox.engine.plugins import Plugin
from nox.engine.program import CompileError
from nox.host import checks
from nox.host.blocking import drive
from nox.host.caps import Caps
from nox.host.context import Handlers, RuntimeContext
from nox.host.results import Result, not_started
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.operations.timekeeper import Flag
from nox.permissions.policy import Policy
from nox.permissions.requests import PermissionRequest, ResourceRequest
from nox.recording.ceilings import lowered
from nox.recording.stored import RecordedRun, Recording
from nox.tasks import Task, finished
from nox.vm.limits import Limits

Permissions: TypeAlias = Policy | Callable[[PermissionRequest], object]
Resources: TypeAlias = Callable[[ResourceRequest], object]

_CONTEXT_METHODS = ("on_yield", "on_result", "request_permission", "request_resource")


class RunOptions(TypedDict, total=False):
    """Each replaces the runtime's own for one run."""

    on_yield: Callable[[str], object] | None
    limits: Limits | None  # Field by field.
    permissions: Permissions | None
    resources: Resources | None
    seed: int | None
    cancel: Flag | None  # Setting this `threading.Event` stops the run.
    context: RuntimeContext | None  # In place of the handlers, though a policy still comes first.
    record: bool  # Give the result a `recording`.


class Defaults:
    def __init__(
        self,
        settings: Settings,
        permissions: Permissions | None,
        resources: Resources | None,
        caps: Caps | None,
    ) -> None:
        self.settings = settings
        self.permissions = _checked(permissions)
        self.resources = checks.function("resources", resources)
        self.caps = caps


class Run:
    def __init__(
        self, defaults: Defaults, options: RunOptions, *, shares_thread: bool = False
    ) -> None:
        for name in options:
            if name not in RunOptions.__annotations__:
                known = ", ".join(RunOptions.__annotations__)
                raise TypeError(f"There is no option `{name}`. The options are {known}.")
        usual = defaults.settings
        permissions = _checked(options.get("permissions")) or defaults.permissions
        policy = permissions if isinstance(permissions, Policy) else None
        limits = usual.limits
        if chosen := checks.optional("limits", options.get("limits"), Limits):
            limits |= chosen
        seed = checks.optional("seed", options.get("seed"), int)
        self.settings = Settings(
            policy.limits | limits if policy else limits,
            usual.forbidden_effects,
            mode=usual.mode,
            shares_thread=shares_thread,
            code_cache=usual.code_cache,
            policy=policy,
            audit_log=usual.audit_log,
            seed=usual.seed if seed is None else seed,
            cancel=checks.having("cancel", options.get("cancel"), "is_set"),
            workers=usual.workers,
        )
        handlers = Handlers(
            checks.function("on_yield", options.get("on_yield")),
            permissions.otherwise if isinstance(permissions, Policy) else permissions,
            checks.function("resources", options.get("resources")) or defaults.resources,
        )
        context = checks.having("context", options.get("context"), *_CONTEXT_METHODS)
        if context is not None and (options.get("on_yield") or options.get("resources")):
            raise TypeError("Give either a `context` or handlers, not both.")
        self.context: RuntimeContext = handlers if context is None else context
        self._options = options
        self._may_defer = context is not None or bool(handlers.permissions or handlers.resources)
        self._caps = defaults.caps
        self._sandbox: Sandbox | None = None
        self._task: Task[Result]

    def start(self, bundle: Callable[[], Bundle], args: Mapping[str, object] | None) -> None:
        arguments = checks.optional("args", args, Mapping) or {}
        try:
            sandbox = Sandbox(bundle(), self.settings)
        except CompileError as problem:
            self._task = finished(not_started(problem))
            return
        is_wanted = self._options.get("record", False)
        if is_wanted or self._may_defer:
            sandbox.record(is_wanted=is_wanted)
        self.perform(sandbox, _once(sandbox, arguments))

    def restart(self, recording: Recording, plugins: Sequence[Plugin]) -> None:
        if self._options.get("seed") is not None:
            raise TypeError("A resumed run has the `seed` of its recording.")
        chosen = self.settings.limits
        recorded = RecordedRun(recording, plugins, chosen)
        self.settings.limits, self.settings.seed = lowered(recorded.limits, chosen), recorded.seed
        with recorded.blamed():
            sandbox = Sandbox(recorded.bundle, self.settings)
        sandbox.record(is_wanted=self._options.get("record", False)).resume(recorded, chosen)
        self.perform(sandbox, _once(sandbox, recorded.arguments))

    def perform(self, sandbox: Sandbox, task: Task[Result]) -> None:
        self._sandbox = sandbox
        self._task = self._caps.seat(sandbox, task) if self._caps else task

    def to_the_end(self) -> Result:
        result = drive(self._task, self.context)
        if hasattr(told := self.context.on_result(result), "__await__"):
            from nox.host.own_loops import await_on_own_loop

            await_on_own_loop(told, is_decision=False)
        return result

    async def to_the_end_async(self) -> Result:
        from nox.host.asynchronous import drive_async

        if self._sandbox is None:
            result = drive(self._task, self.context)
        else:
            result = await drive_async(self._task, self.context, self._sandbox.clock)
        if hasattr(told := self.context.on_result(result), "__await__"):
            await told
        return result


def _once(sandbox: Sandbox, arguments: Mapping[str, object]) -> Task[Result]:
    with sandbox:
        return (yield from sandbox.run(arguments))


def _checked(permissions: Permissions | None) -> Permissions | None:
    if isinstance(permissions, Policy):
        return permissions
    return checks.function("permissions", permissions)
