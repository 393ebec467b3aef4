"""Makes the units of one program, each when it is first wanted."""

from contextlib import suppress
from functools import cache, cached_property, lru_cache

from nox.analysis.model import CheckedProgram
from nox.bytecode.code import FunctionCode, ProgramCode
from nox.bytecode.disassembler import instruction_texts
from nox.bytecode.liveness import LONGEST_ANALYSED
from nox.jit.aliasing import Aliasing
from nox.jit.cache import Cache, digest
from nox.jit.emitter import emit
from nox.jit.entries import Entry, Store
from nox.jit.facts import Facts
from nox.jit.flow import Flow, Unsupported
from nox.jit.fuel import shortest_run
from nox.jit.listing import Listing
from nox.jit.units import Unit
from nox.jit.verifier import Rejected
from nox.jit.writer import INDENT, Writer
from nox.library.values.members import LONG_KEY
from nox.version import __version__
from nox.vm.frames import Routine

# Compiling cannot be interrupted, and what it makes is not the script's memory, so both are capped.
_MOST_IN_ALL = 50_000
_MOST_OPERANDS = 10_000  # Of one function, counting its registers.
_LONGEST_SOURCE = 100_000  # Characters. Python takes hundreds of bytes to compile each.
_MOST_SOURCE_IN_ALL = 2_000_000
_DEEPEST_INDENT = 90  # Python allows 100 levels, and 20 of loops.
_DEEPEST_LOOPS = 16


class Compiler:
    def __init__(
        self,
        checked: CheckedProgram,
        program: ProgramCode,
        routines: list[Routine],
        store: Store | None,
    ) -> None:
        self._checked = checked
        self._program = program
        self._routines = routines
        self._cache = Cache(store)
        self._room, self._source_room = _MOST_IN_ALL, _MOST_SOURCE_IN_ALL
        self._advance = cache(lambda function: shortest_run(program.functions[function]))
        self._analysed = lru_cache(maxsize=8)(self._analyse)

    def unit(self, entry: Entry, is_tight: bool) -> Unit | None:
        """None if it must stay interpreted."""
        code = self._program.functions[entry.function]
        if len(code.instructions) > min(LONGEST_ANALYSED, self._room):
            return None
        self._room -= len(code.instructions)
        if _is_unwieldy(code):
            return None
        instructions = list(instruction_texts(self._program, code))
        key = digest(self._identity, *entry, is_tight, instructions)
        if cached := self._cache.read(key):
            with suppress(Rejected):
                return self._loaded(cached, entry)
        try:
            listing = self.listing(entry, is_tight)
            unit = self._loaded(listing, entry)
        except (Unsupported, RecursionError):
            return None
        except Exception as fault:  # Of the emitter's. The script can still run, and tests fail.
            import logging

            logging.getLogger("nox.jit").info("A function stays interpreted: %r", fault)
            return None
        self._cache.write(key, listing)
        return unit

    def listing(self, entry: Entry, is_tight: bool) -> Listing:
        flow, facts = self._analysed(entry.function)
        out = Writer(self._program, flow, facts, self._aliasing, is_tight)
        listing = emit(out, entry.loop, self._advance, self._given(entry))
        source = listing.source
        self._source_room -= len(source)
        is_too_long = len(source) > _LONGEST_SOURCE or self._source_room < 0
        if is_too_long or f"\n{INDENT * _DEEPEST_INDENT}" in source:
            raise Unsupported
        return listing

    def _loaded(self, listing: Listing, entry: Entry) -> Unit:
        return Unit(listing, entry.function, self._routines[entry.function], self._given(entry))

    def _given(self, entry: Entry) -> int:
        return 0 if entry.loop else self._advance(entry.function)

    def _analyse(self, function: int) -> tuple[Flow, Facts]:
        code = self._program.functions[function]
        loops = code.map.loops
        depths = (sum(turn <= each.turn < end for turn, _, end in loops) for each in loops)
        if any(depth > _DEEPEST_LOOPS for depth in depths):
            raise Unsupported
        flow = Flow(code)
        return flow, Facts(self._program, flow)

    @cached_property
    def _aliasing(self) -> Aliasing:
        return Aliasing(self._checked, self._program)

    @cached_property
    def _identity(self) -> str:
        """Of the program. Its plugins matter through the types that they make suspect."""
        modules = [(each.file.source.text, each.imported_keys) for each in self._checked.modules]
        suspects = self._aliasing.suspects_arrays, sorted(self._aliasing.suspect_fields)
        return digest(__version__, modules, suspects)


def _is_unwieldy(code: FunctionCode) -> bool:
    """Too wide to compile quickly, or with a field's name so long that finding it takes time."""
    count = code.primitives + code.references
    for _, *operands in code.instructions:
        count += sum(len(each) if type(each) is tuple else 1 for each in operands)
        if count > _MOST_OPERANDS or any(type(x) is str and len(x) > LONG_KEY for x in operands):
            return True
    return False
