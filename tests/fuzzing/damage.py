"""Instructions that no verifier has seen. The native loop may raise on them, but never crash."""

from random import Random

from nox.bytecode import opcodes as op
from nox.vm.events import Suspend, Unexecuted
from nox.vm.native import built
from tests.fuzzing.programs import generate
from tests.support.machines import code_of, started

NUMBERS = [-(2**63), -257, -1, 0, 1, 2, 3, 5, 8, 13, 64, 255, 256, 257, 2**15, 2**31, 2**64]
CONSTANTS = [None, True, -1, 2**63, -(2**63), 1e308, "", "é" * 300, b"", (), [], {}, object()]
VARIANTS, ROUNDS = 8, 40


def source(seed):
    return generate(seed, 2 + seed % 8)


def trial(seed):
    if not built:
        return "no native loop"
    random, code = Random(seed), code_of(source(seed))
    endings = []
    for _ in range(VARIANTS):  # Each is more damaged than the last.
        machine = started(code, max_allocated="8MB", max_depth=200)
        _damage(random, machine.routines)
        endings.append(_run(random, machine))
    return endings[seed % VARIANTS]


def _damage(random, routines):
    everything = [each for routine in routines for each in routine.code.instructions]
    for routine in routines:
        instructions = routine.code.instructions
        for pc in random.choices(range(len(instructions)), k=random.randint(0, 3)):
            parts = list(instructions[pc])
            at = random.randrange(len(parts))
            parts[at] = _instead_of(random, parts[at], random.choice(everything))
            instructions[pc] = tuple(parts)
        if random.random() < 0.3:
            routine.blank[random.randrange(len(routine.blank))] = random.choice(CONSTANTS)
        if random.random() < 0.05:
            del routine.blank[random.randrange(len(routine.blank)) :]
        # A step might multiply a string by a billion, and it is not the steps that are on trial.
        for pc, instruction in enumerate(instructions):
            if instruction[0] not in (op.CALL, op.RET):
                routine.steps[pc] = lambda _, following=pc + 1: following


def _instead_of(random, part, other):
    if random.random() < 0.15:
        return random.choice([*other, *CONSTANTS])
    if isinstance(part, op.Opcode):
        alike = [each for each in op.OPCODES.values() if len(each.kinds) == len(part.kinds)]
        return random.choice(alike)
    if isinstance(part, op.Operand):
        return op.Operand(random.choice("prk"), random.choice(NUMBERS[2:9] * 4 + NUMBERS))
    if isinstance(part, tuple):
        changed = [_instead_of(random, each, other) for each in part]
        return tuple(random.choice([changed, changed[1:], changed * 2]))
    return random.choice(NUMBERS if type(part) is int else other)


def _run(random, machine):
    """After each error it goes on from somewhere else, so that much of the damage is reached."""
    ending = "no end"
    for _ in range(ROUNDS):
        try:
            machine.meter.is_tidy = False
            machine.interpret(300)
        except (Suspend, Unexecuted) as stop:
            if isinstance(stop, Suspend) and stop.event is None and machine.queued:
                machine._enter_next()
                continue
            ending = "an end"
        except Exception:
            ending = "an error of Python's"
        else:
            continue
        machine.pc = random.randrange(-1, len(machine.routine.operations) + 1)
    return ending
