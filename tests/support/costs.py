"""Large, repetitive and nearly-matching arguments for every function of the library.

They are chosen by the types of a function's parameters, so a new function is covered as soon as it
is declared. A type that has no values here is an error.
"""

import time
from functools import reduce
from itertools import product
from random import Random

from nox.library import STANDARD_LIBRARY
from nox.library.errors import Fault
from nox.library.namespaces.documents import ELEMENTS
from nox.library.registry import Gather, Lambda
from nox.library.types import (
    ANY_MAP,
    BOOLEAN,
    CHOSEN,
    DOUBLE,
    ELEMENT,
    FALLBACK,
    INT,
    JSON,
    KEY,
    STRING,
    TOTAL,
    TYPE_NAME,
    VALUE,
    ArrayType,
    StructType,
)
from nox.library.values import members
from nox.library.values.numbers import WideInt
from nox.operations.timekeeper import Timekeeper
from nox.vm.events import Trip
from nox.vm.limits import Limits
from nox.vm.meter import Meter
from tests.support.calculations import FITTING
from tests.support.documents import DOCUMENTS, OPTIONS, SELECTORS, WRITING_OPTIONS

GROUPS = [*STANDARD_LIBRARY.namespaces.values(), *STANDARD_LIBRARY.receivers.values()]
FUNCTIONS = {each.full_name: each for group in GROUPS for each in group.functions.values()}


def quiet_meter():
    return Meter(Limits(), Timekeeper(), lambda: ((), 0))


def _doubled(part, times):
    for _ in range(times):
        part = [part, part]
    return part


def _cyclic(length):
    array = [0] * length
    array[0] = array
    return array


def _emptied(count):
    table, meter = dict.fromkeys(map(str, range(count))), quiet_meter()
    for key in list(table)[1:]:
        members.remove(meter, table, key)
    return table


def _element(children, attributes=None):
    return {"name": "p", "attributes": attributes or {}, "text": "", "children": children}


def _shuffled(values, count):
    return Random(0).choices(values, k=count)


# Each makes a value that a script could hold in about `n` bytes.
TEXTS = {
    "one letter": lambda n: "a" * n,
    "a late difference": lambda n: "a" * (n - 2000) + "ba",
    "a short near match": lambda n: "a" * 500 + "b" + "a" * 500,
    "six letters": lambda n: "aaaaaa",
    "nothing": lambda n: "",
    "a wide character": lambda n: "😀",
    "wide letters": lambda n: "ΐ" * (n // 2),
    "blanks": lambda n: " " * n,
    "line ends": lambda n: "\r\n" * (n // 2),
    "digits": lambda n: "9" * n,
    "percent escapes": lambda n: "%41" * (n // 3),
    "quotes": lambda n: '"' * n,
    "rows": lambda n: "ab,1\n" * (n // 5),
    "escapes before a mistake": lambda n: '["' + "\\n" * (n // 2 - 8) + '", NaN]',
    "empty arrays": lambda n: "[" + "[]," * (n // 150) + "0]",
    "many groups": lambda n: "()" * 3000 + "(?:(a)?){1000}" * 24,
    "many classes": lambda n: r"\pL" * 3000,
    "many optional copies": lambda n: "a{0,999}" * 40,
}
ARRAYS = {
    "numbers": lambda n: _shuffled(range(1000), n // 100),
    "zeros and a one": lambda n: [0] * (n // 100 - 1) + [1],
    "common prefixes": lambda n: _shuffled([f"{'ΐ' * 4000}{i}" for i in range(50)], n // 3000 + 2),
    "two long strings": lambda n: ["ΐ" * (n // 4) + end for end in "ba"],
    "shared parts": lambda n: _doubled(["a" * 100], 40),
    "rows of shared parts": lambda n: [[_doubled("a" * 1000, (n // 1000).bit_length() - 1)] * 3],
    "a wide cycle": lambda n: _cyclic(5000),
    "emptied objects": lambda n: [_emptied(n // 1000 + 1)] * (n // 1000),
    "long integers": lambda n: [WideInt(10**4000)] * (n // 100),
    "no elements": lambda n: [],
}
OBJECTS = {
    "many keys": lambda n: dict.fromkeys(map(str, range(n // 200)), 1),
    "a long key": lambda n: {"a" * (n // 2): 1, "aaaaaa": [0] * (n // 100)},
}
_VALUES = {
    STRING: TEXTS,
    INT: {"0": lambda n: 0, "1": lambda n: 1, "n": lambda n: n, "huge": lambda n: 2**63 - 1},
    DOUBLE: {"huge": lambda n: 1.7e308, "tiny": lambda n: 5e-324},
    BOOLEAN: {"true": lambda n: True, "false": lambda n: False},
    JSON: ARRAYS | OBJECTS,
    ELEMENT: ARRAYS | {"one letter": TEXTS["one letter"], "-1": lambda n: -1},
    **{each: {"null": lambda n: None} for each in (CHOSEN, VALUE, FALLBACK, TOTAL)},
    ANY_MAP: OBJECTS,
    ELEMENTS.receiver: {
        "many children": lambda n: _element([_element([]) for _ in range(n // 1000)]),
        "shared children": lambda n: reduce(
            lambda part, _: _element([part] * 2), range(40), _element([])
        ),
        "shared long attributes": lambda n: _element(
            [_element([], {"class": "a " * (n // 4)})] * 1000
        ),
    },
    KEY: {"one letter": TEXTS["one letter"], "six letters": TEXTS["six letters"], "0": lambda n: 0},
}
_ROW = StructType("Row", {"name": STRING, "count": INT})
# What a lambda's loop may gather as the elements and their keys.
_KEYED = {name: lambda n, make=make: [make(n)] * 2 for name, make in ARRAYS.items()}


def _choices(type_):
    if isinstance(type_, Lambda):
        return _KEYED if type_.gather in (Gather.KEYS, Gather.ENTRIES, Gather.CALLS) else ARRAYS
    if isinstance(type_, ArrayType):
        return ARRAYS
    assert type_ in _VALUES, f"There are no costly values of the type `{type_}`: add some."
    return _VALUES[type_]


def calls(function):
    """Every choice of arguments, each as a name and what makes it."""
    types = [function.owner.receiver] if function.owner.receiver else []
    types += [each.type for each in function.parameters if each.type is not TYPE_NAME]
    choices = [_choices(each) for each in types]
    # A parser refuses most texts at once, so it has some of its own.
    if function.full_name in DOCUMENTS:
        choices[0] = DOCUMENTS[function.full_name] | choices[0]
    if function.owner.name == "Csv":
        choices[1:] = [WRITING_OPTIONS if function.name == "stringify" else OPTIONS]
    if function.name == "select":
        choices[1] = SELECTORS
    if function.full_name in FITTING:
        return _around(FITTING[function.full_name], choices)
    return list(product(*(each.items() for each in choices)))


def _around(fitting, choices):
    """Calls that are accepted, then each with one argument changed, so that no other hides it."""
    accepted = list(product(*(each.items() for each in fitting)))
    usual = accepted[0]
    return accepted + [
        (*usual[:index], choice, *usual[index + 1 :])
        for index, each in enumerate(choices)
        for choice in each.items()
    ]


class Watch(Timekeeper):
    """Notes the most CPU time between two looks at the clock, and ends a call that goes on."""

    def __init__(self, most_looks):
        super().__init__()
        self.looks, self.longest, self._most_looks = 0, 0.0, most_looks
        self._last = time.thread_time()

    def note(self):
        now = time.thread_time()
        self.longest, self._last = max(self.longest, now - self._last), now

    def check_interrupted(self):
        self.note()
        self.looks += 1
        if self.looks > self._most_looks:
            raise Trip("max_time", 1, 1)


def _result_type(declared):
    if declared is ANY_MAP.entry.array:
        return JSON.keyed_by(STRING).entry.array
    if declared in (KEY.array, VALUE.array):
        return JSON.array
    return JSON.array.array if declared in (CHOSEN, CHOSEN.array) else JSON


def invoke(function, arguments, limits, watch):
    """How the call ended, and its meter. Work for the host is described and not done."""
    meter = Meter(limits, watch, lambda: (arguments, 0))
    context = [meter] if function.effects else []
    wanted = [_result_type(function.result)] * function.takes_type
    if any(each.wants_struct for each in function.parameters):
        wanted = [_ROW.array]
    try:
        function.implementation(*context, *arguments, *wanted)
    except Fault as fault:
        return str(fault.type), meter
    except Trip as trip:
        return trip.kind, meter
    finally:
        watch.note()
    return "a result", meter
