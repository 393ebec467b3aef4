"""What the engine guarantees in the host's own process, checked again of what a worker says.

A worker that has been taken over may do whatever some script could, and no more. Each method raises
`Nonsense` at what no script could bring about.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

from nox.engine.ending import LONGEST_MESSAGE, MOST_FRAMES, Ending, Failure
from nox.engine.execution import Options
from nox.engine.outline import Outline
from nox.engine.plugins import Forward, Plugin
from nox.engine.program import CompileError
from nox.library.errors import GUARD_ERRORS, Fault
from nox.library.registry import MOST_AT_ONCE, PARALLEL, Effect, HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.vm.events import NeedsHost, Trip, Yielded
from nox.vm.limits import LIMITS
from nox.vm.meter import QUANTUM, Meter
from nox.workers.channel import Nonsense
from nox.workers.declarations import function_labelled

_LEEWAY = 48 << 20  # Bytes, on top of twice `max_memory`.
_SIZE_PER_BYTE, _SIZE_BESIDES = 12, 1 << 12  # A result comes twice, and both may have escapes.
_LARGEST_FAILURE = 8 << 20
_LARGEST_AMOUNT = 2**80
_VEIL: dict[str, object] = {"veiled": True}
_WRITTEN_BY_ENGINE = {"limit", "reason", "argument", "status"}
_FACTS = {
    "instructionsExecuted",
    "lastPC",
    "lastOpcode",
    "file",
    "approximateLine",
    "omittedFrames",
}
_RAISED_BY: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("load", "take", "check_effects", "startable_outline"), (CompileError,)),
    "plain_functions": (CompileError,),
    "start": (CompileError, Fault, Trip),
    **dict.fromkeys(("begin", "answer", "search", "charge", "make_room"), (Fault, Trip)),
    **dict.fromkeys(("count_instructions", "count_output", "part", "answer_part"), (Fault, Trip)),
}


class Vetting:
    def __init__(self, meter: Meter, options: Options, plugins: Sequence[Plugin]) -> None:
        """`meter` is the host's, which counts calls and output for itself."""
        self._meter = meter
        self._options = options
        self.plugins = plugins
        self.kept_output = 0
        self._own_details: dict[str, object] = {}  # Of the host's last error in the script.
        self.interruption: Fault | None = None  # The one that the worker has been told of.

    @property
    def largest_message(self) -> float:
        return 2 * self._meter.limits["max_memory"] + _LEEWAY

    def outcome(self, outcome: object, request: str, *, has_tripped: bool) -> None:
        """What a request has given or raised."""
        match outcome:
            case Yielded():
                self.output(outcome.text)
            case NeedsHost() if request == "part":
                outcome.call = self._part(outcome.call)
            case NeedsHost(HostCall(operation, counts, plugin=None)) if operation == PARALLEL:
                self._parallel(counts)
            case NeedsHost():
                outcome.call = self._call(outcome.call)
            case Trip():
                self._trip(outcome, is_exact=not has_tripped)
            case Fault():
                self._fault(outcome)
            case Failure():
                self.ending(outcome, 0)
            case Outline(main=None) if request == "startable_outline":
                raise Nonsense("a program that can start, with no `main`")
            case CompileError() if all(each.severity != "error" for each in outcome.diagnostics):
                raise Nonsense("a failure to compile, with no error")

    def raised(self, problem: Exception, request: str) -> None:
        """A host is ready only for what the request can raise."""
        if not isinstance(problem, _RAISED_BY.get(request, ())):
            raise Nonsense("an error that the request never raises")

    def veiled(self, fault: Fault) -> Fault:
        """Without its details, such as where a path leads. They are put back if it ends the run."""
        self._own_details = fault.details
        return type(fault)(fault.type, fault.message, fault.suggestion, _VEIL.copy())

    def room(self, size: int) -> None:
        """The worker says that it has this much, and the host is about to fill it."""
        if size > 2 * self._meter.limits["max_memory"] + QUANTUM:
            raise Nonsense("an offer of more room than `max_memory` allows")

    def output(self, text: str) -> None:
        self._count("max_output", sizes.utf8_length(text))
        self.kept_output += sizes.of_text(text) * self._options.keeps_yields
        if self.kept_output > self.largest_message:
            raise Nonsense("more output than `max_memory` allows")

    def _call(self, call: HostCall) -> HostCall:
        """As the host is to make it."""
        if call.plugin is None:
            is_counted = self._effect_of(call) in (Effect.FILE, Effect.NETWORK, Effect.ENV)
        else:
            call, is_counted = self._plugin_call(call), True
        self._count("max_host_calls", is_counted)
        return call

    def _parallel(self, counts: tuple[Value, ...]) -> None:
        """Its calls are counted here, and the host asks for no more parts than that."""
        most = self._meter.limits["max_memory"] * 2 / sizes.ELEMENT
        are_ints = [type(each) for each in counts] == [int, int]
        if not (are_ints and 0 < counts[0] <= most and 0 < counts[1] <= MOST_AT_ONCE):
            raise Nonsense("a call that the library never makes")
        self.effects([Effect.CONCURRENCY])
        self._count("max_host_calls", counts[0])

    def _part(self, call: HostCall) -> HostCall:
        if call.plugin is None and self._effect_of(call) is Effect.NETWORK:
            return call
        function = function_labelled(self.plugins, call.plugin)
        if not (function and function.may_overlap):
            raise Nonsense("a call that cannot overlap with others")
        return self._plugin_call(call)

    def _effect_of(self, call: HostCall) -> Effect:
        """Of one that the library could make, and the host allows."""
        from nox.operations.dispatch import OPERATIONS, is_well_formed

        operation = OPERATIONS[call.operation] if is_well_formed(call) else None
        if not operation or len(call.arguments) > operation.most_arguments:
            raise Nonsense("a call that the library never makes")
        self.effects([operation.effect])
        return operation.effect

    def effects(self, effects: Iterable[Effect]) -> None:
        if not self._options.forbidden_effects.isdisjoint(effects):
            raise Nonsense("a call with an effect that is forbidden")

    def _trip(self, trip: Trip, *, is_exact: bool) -> None:
        """Only after a guard's grace may the worker's limit differ from the host's."""
        is_guard = trip.kind in LIMITS and LIMITS[trip.kind].error in GUARD_ERRORS
        if not is_guard or not 0 < trip.limit <= trip.used <= _LARGEST_AMOUNT:
            raise Nonsense("a trip of no guard")
        own = self._meter.limits[trip.kind]
        if math.isinf(own) or (is_exact and trip.limit != own):
            raise Nonsense("a trip at a limit that the host never set")

    def ending(self, ending: Ending, size: int) -> None:
        """`size` is that of its message, less any source in it."""
        if isinstance(ending, Failure):
            self._fault(ending.fault)
            is_long = len(ending.fault.message) > LONGEST_MESSAGE or len(ending.stack) > MOST_FRAMES
            if is_long or size > _LARGEST_FAILURE:
                raise Nonsense("an error that is too large")
            facts = ending.facts or {}
            _require_scalars(facts)
            if facts.keys() - _FACTS or type(facts.get("omittedFrames", 0)) is not int:
                raise Nonsense("an error of the wrong shape")
        else:
            shown = sizes.utf8_length(ending.text or "")
            self._count("max_output", shown)
            if size > _SIZE_PER_BYTE * shown + _SIZE_BESIDES:
                raise Nonsense("a result that is larger than its text")

    def _fault(self, fault: Fault) -> None:
        """A host acts on details, such as the resource that was denied."""
        details = fault.details
        if details == _VEIL:
            fault.details = self._own_details
            return
        if self.interruption and details == self.interruption.details:
            return
        _require_scalars(details)
        limit = details.get("limit", "max_memory")
        if details.keys() - _WRITTEN_BY_ENGINE or limit not in (*LIMITS, "max_total_memory"):
            raise Nonsense("an error that the engine never raises")

    def _plugin_call(self, call: HostCall) -> HostCall:
        """The arguments' types are checked as they are converted for the plugin."""
        function = function_labelled(self.plugins, call.plugin)
        if not function or len(call.arguments) != len(function.parameters) + bool(
            function.owner.receiver
        ):
            raise Nonsense("a call that no plugin takes")
        self.effects(function.effects)
        forward = function.implementation
        assert isinstance(forward, Forward)
        return HostCall(forward.name, call.arguments, plugin=forward.carrier)

    def _count(self, kind: str, amount: int) -> None:
        try:
            self._meter.count(kind, amount)
        except Trip:
            raise Nonsense(f"more than `{kind}` allows") from None


def _require_scalars(details: Mapping[str, object]) -> None:
    if not all(type(each) in (str, int, bool) for each in details.values()):
        raise Nonsense("an error of the wrong shape")
