"""The library's short cuts for small and plain values give and charge what the long way does."""

import json
import math
import re
from contextlib import ExitStack
from random import Random
from unittest.mock import patch

from nox.library import STANDARD_LIBRARY
from nox.library.errors import Fault
from nox.library.registry import HostCall
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, STRING, StructType
from nox.library.values import casting, equality
from nox.library.values.numbers import WideInt
from nox.operations.timekeeper import Timekeeper
from nox.vm.events import Trip
from nox.vm.limits import Limits
from nox.vm.meter import Meter

LETTERS = 'aabbc  1290/-_.,\n"\\%é€😀\ud800A'
ATOMS = ["a", "b", "é", ".", " ", "/", r"\d", r"\w", r"\s", r"\W", r"\S", "[a-c]", "[^a ]", r"\pL"]
ATOMS += [r"\b", r"\B", "^", "$", r"\C", "[^é]", "[[:alpha:]]", r"[\d.-]", "(?i)a", "("]
REPEATS = ["", "", "+", "+", "*", "?", "+?", "{2}", "{2,}", "{1,3}"]
SCALARS = [
    0,
    1,
    -1,
    7,
    1 << 53,
    (1 << 53) + 1,
    1.0,
    0.0,
    -0.0,
    2.5,
    math.nan,
    math.inf,
    True,
    False,
]
SCALARS += [None, "", "a", "b", "é", "a" * 300, WideInt(1 << 70), float(1 << 53)]
CELLS = ["a", "bc", "12", "0", "-7", "3.50", "é€", '"x, y"', '"say ""hi"""', "true", '"$1,200.50"']
ODD_CELLS = [
    "",
    " ",
    '""',
    ' "a"',
    '"a" ',
    '"a"b',
    'a"b',
    '"two\nlines"',
    '"open',
    "a\rb",
    "\0",
    "😀",
]
DIRECTIVES = ["%Y", "%m", "%d", "%H", "%M", "%S", "%b", "%B", "%z", "%:z", "%e", "%y", "%a", "%j"]
DIRECTIVES += ["%-d", "%_m", "%f", "%Z", "%%", "%s", "%I%p"]
ZONES = ["UTC", "UTC", "+05:30", "America/New_York", "America/Sao_Paulo"]


def text(random, most=30):
    letters = random.choice([LETTERS, LETTERS[:16], LETTERS[:16], LETTERS[:-2]])
    return "".join(random.choices(letters, k=random.randrange(most)))


def damaged(random, whole):
    if random.random() < 0.7:
        return whole
    at = random.randrange(len(whole) + 1)
    return whole[:at] + random.choice(["", *LETTERS, *"[]{}:+"]) + whole[at + random.randrange(2) :]


def pattern(random, depth=2):
    def part():
        if depth and random.random() < 0.3:
            return random.choice(["(", "(?:", "(?P<n>"]) + pattern(random, depth - 1) + ")"
        return random.choice(ATOMS)

    parts = [part() + random.choice(REPEATS) for _ in range(random.choice([1, 1, 2, 3]))]
    return random.choice(["", "", "", "|"]).join(parts)


def value(random, depth=3):
    kind = random.randrange(4) if depth else 0
    if kind < 2:
        return random.choice([*SCALARS, text(random, 8), random.randrange(10**20)])
    members = [value(random, depth - 1) for _ in range(random.randrange(5))]
    return members if kind == 2 else {random.choice('abcé"'): each for each in members}


def held(random, depth=3):
    """A value as a script could hold it."""

    def narrowed(each):
        if type(each) is dict:
            return {key: narrowed(member) for key, member in each.items()}
        if type(each) is list:
            return list(map(narrowed, each))
        return each % (1 << 62) if type(each) is int and each >> 62 > 0 else each

    return narrowed(value(random, depth))


def column(random, count):
    """Mostly of one kind."""
    kind = type(random.choice(SCALARS))
    alike = [each for each in SCALARS if type(each) is kind]
    odd = random.choice([0, 0, 0.03, 0.1])
    return [random.choice(SCALARS if random.random() < odd else alike) for _ in range(count)]


def regex(random):
    name = random.choice(["test", "find", "findAll", "replace", "split"])
    more = [random.choice(["", "-", "é", "$0$0", "<$1>", "${n}", "$$", "$2"])] * (name == "replace")
    return f"Regex.{name}", [
        pattern(random),
        text(random, random.choice([30, 30, 600, 6000])),
        *more,
    ]


def json_text(random):
    whole = value(random)
    if random.random() < 0.2:
        whole = [value(random) for _ in range(random.choice([50, 50, 50, 900]))]
    options = {"ensure_ascii": random.random() < 0.5, "indent": random.choice([None, None, 1])}
    written = json.dumps(whole, **options)
    if random.random() < 0.9:
        written = written.replace("NaN", "1e3").replace("Infinity", "2")
    nesting = random.choice([0] * 20 + [45, 499, 501])
    written = random.choice(["", "", " \n"]) + "[" * nesting + written + "]" * nesting
    return random.choice(["Json.parse"] * 3 + ["Json.parseLines"]), [damaged(random, written)]


def table(random):
    separator, line_end = random.choice(",,,;\t |"), random.choice(["\n", "\n", "\r\n"])
    odd, kinds = (
        random.choice([0, 0, 0.002, 0.02]),
        [CELLS[2:5], CELLS, CELLS[2:6], ["no", "1", ""]],
    )
    lines = [separator.join("abcd")]
    for _ in range(random.choice([3, 60, 60, 120, 120] * 8 + [5000])):
        cells = [random.choice(ODD_CELLS if random.random() < odd else each) for each in kinds]
        width = random.choice([0, 1, 3, 5]) if random.random() < odd else 4
        lines.append(separator.join([*cells, ""][:width]))
    written = line_end.join(lines) + random.choice([line_end, line_end, ""])
    options = {"separator": separator} if separator in " |" or random.random() < 0.5 else {}
    options |= random.choice([{}] * 4 + [{"header": 0}, {"header": 1}, {"columns": {"a": 3}}])
    name = random.choice(["parse", "rows", "read"])
    row = StructType("Row", {"a": INT, "b": random.choice([STRING, JSON]), "c": DOUBLE})
    row.fields |= {"d": random.choice([BOOLEAN, BOOLEAN.nullable]), "z": STRING}
    row.defaults = random.choice([{"z": "none"}, {"z": "", "d": True, "c": 1}])
    return f"Csv.{name}", [written, options, *[row.array] * (name == "read")]


def date(random):
    instant = random.choice([1741501800000, 1541300400000, 0]) + random.randint(-9, 9) * 1_800_000
    instant = random.choice([instant, random.randrange(-(1 << 46), 1 << 48)])
    chosen = random.sample(DIRECTIVES[: random.choice([9, 99])], random.randint(1, 6))
    usual = [
        "",
        "",
        "%F",
        "%F %T",
        "%FT%R%:z",
        "%d/%b/%Y:%T %z",
        "%b %e %T",
        "%a, %d %b %Y %T %z",
        "%Y%m%d",
    ]
    form = random.choice([random.choice([" ", "-", ""]).join(chosen), random.choice(usual)])
    zone = random.choice(ZONES)
    written = outcome("Date.format", [instant, form, random.choice(ZONES)], Limits())[0]
    unit = random.choice(["day", "Weeks", "month", "hour", "age"])
    return random.choice(
        [
            ("Date.format", [instant, form, zone]),
            ("Date.parts", [instant, zone]),
            ("Date.startOf", [instant, unit, zone]),
            *[
                ("Date.parse", [damaged(random, str(written)), each, zone])
                for each in (form, form, "")
            ],
        ]
    )


def order(random):
    count, descending = random.randrange(random.choice([12, 30])), random.random() < 0.5
    keys, places = column(random, count), list(range(count))
    objects = [{"k": key, "n": n} if random.random() < 0.98 else {} for n, key in enumerate(keys)]
    rows = [
        [key, other][: random.choice([2] * 30 + [1])]
        for key, other in zip(keys, column(random, count), strict=True)
    ]
    return random.choice(
        [
            ("array.sort", [keys]),
            ("array.sortBy", [random.choice([objects] * 9 + [keys]), "k", descending]),
            ("array.sortedBy", [places, [places, random.choice([keys, rows])], descending]),
            ("array.indexOf", [[*keys, *objects], random.choice([*SCALARS, *objects])]),
            ("array.join", [keys, random.choice(["", ", ", "€"])]),
            ("array.distinct", [keys]),
            (
                f"array.{random.choice(['sum', 'min', 'max'])}",
                [keys, None, random.choice([INT, DOUBLE, JSON])],
            ),
            ("array.countBy", [keys, keys]),
            (f"array.{random.choice(['groupBy', 'keyBy'])}", [places, [places, keys]]),
        ]
    )


def comparison(random):
    seed = random.random()
    one, other = held(Random(seed)), held(Random(seed))
    if type(other) in (list, dict) and other and random.random() < 0.5:
        other[random.choice(list(other) if type(other) is dict else range(len(other)))] = held(
            random, 1
        )
    return "equal", [one, random.choice([other, other, held(random)])]


def cast(random):
    plain = [INT, DOUBLE, STRING, BOOLEAN, JSON, INT.nullable]
    struct = StructType("S", {name: random.choice([*plain, STRING.array]) for name in "ab"})
    struct.defaults = random.choice([{}, {}, {"b": None}])
    wanted = random.choice([*plain, struct, struct, JSON.keyed_by(random.choice([STRING, INT]))])
    fields = dict(zip("ab", column(random, 2), strict=False))
    given = random.choice([held(random), column(random, random.randrange(12)), fields, [fields]])
    return "cast", [given, random.choice([wanted, wanted.array, wanted.array])]


def number(random):
    written = "".join(random.choices("0112233..,,-+eE_ $€ninf٣", k=random.randrange(7)))
    amount = (
        random.choice(["", "-"])
        + random.choice(["", "$", "€"])
        + f"{random.randrange(10**7) / 100:,}"
    )
    written = random.choice([written, damaged(random, amount), str(random.randrange(-99, 10**19))])
    double = random.choice(
        [0.5, -0.5, 0.49999999999999994, 2.0**52 + 1, 2.0**63, math.nan, -math.inf]
    )
    return random.choice(
        [
            ("string.toDouble", [written]),
            ("string.toInt", [written]),
            ("string.replace", [text(random), text(random, 3), text(random, 3)]),
            ("Number.parse", [written, random.choice("..,")]),
            ("Math.round", [random.choice([double, random.randrange(-99, 99) / 4])]),
            ("int.toString", [random.randrange(-(1 << 63), 1 << 63) >> random.randrange(64)]),
            ("map.keys", [{written: 1, "7": 2}, random.choice([INT, STRING]).array]),
            ("map.values", [dict(zip("ab", column(random, 2), strict=True)), DOUBLE.array]),
        ]
    )


def url(random):
    parts = ["%41", "%c3%A9", "%E2%82%AC", "%C3", "%", "%4", "a", "+", "&", "=", "é", "/"]
    written = "".join(random.choices(parts, [3, 3, 3, *[0.3] * 3, *[3] * 4, 0.5, 1], k=6))
    name = random.choice(["decode", "encode", "parse"])
    return f"Url.{name}", ["http://a.b/?" * (name == "parse") + written]


KINDS = [regex, regex, json_text, table, date, date, order, order, comparison, cast, number, url]


def call(seed):
    random = Random(seed)
    name, arguments = KINDS[seed % len(KINDS)](random)
    tight = {
        "max_collection_size": random.randint(1, 100),
        "max_object_size": random.randint(1, 900),
    }
    chosen = random.sample(sorted(tight), random.choice([0, 0, 0, 0, 1]))
    return name, arguments, Limits(**{kind: tight[kind] for kind in chosen})


def outcome(name, arguments, limits):
    """The result or the error, the arguments afterwards, and the memory that was charged."""
    meter = Meter(limits, Timekeeper(), lambda: ((), 0))
    owner, _, function = name.partition(".")
    if function:
        groups = STANDARD_LIBRARY.namespaces if owner[0].isupper() else STANDARD_LIBRARY.receivers
        declared = groups[owner].functions[function]
        implementation, context = declared.implementation, [meter] * bool(declared.effects)
    else:
        implementation, context = {"equal": equality.equal, "cast": casting.cast}[name], [meter]
    try:
        result = implementation(*context, *arguments)
    except Fault as fault:
        result = ("fault", fault.type, fault.message, fault.suggestion)
    except Trip as trip:
        result = ("trip", trip.kind, trip.used)
    if type(result) is HostCall:
        result = ("host", result.arguments)
    return result, ascii(arguments), meter.allocated


def _never(*_):
    return None


WITHOUT_SHORT_CUTS = {
    "algorithms.csv_records.split_block": _never,
    "algorithms.dates.fields._are_plain": _never,
    "algorithms.dates.reading._at_once": _never,
    "algorithms.dates.reading._USUAL_SHAPES": {},
    "algorithms.duplicates.are_all": _never,
    "algorithms.encodings._SHORT": -1,
    "algorithms.ordering.are_all": _never,
    "algorithms.regex.LEAST_FOR_RUNS": math.inf,
    "algorithms.regex_short.LONGEST_TEXT": -1,
    "algorithms.sorting.are_all": _never,
    "algorithms.statistics.are_all": _never,
    "algorithms.written_numbers._AMOUNT": re.compile("(?!)"),
    "namespaces.arrays.BATCH": -1,
    "namespaces.maps.BATCH": -1,
    "namespaces.strings._SHORT": -1,
    "values.casting._is_flat_and_fits": _never,
    "values.equality._FEW": -1,
}


def described(seed):
    return ascii(call(seed)[:2])


def trial(seed):
    with patch("nox.library.algorithms.regex_short.SEARCHES_BEFORE_RUNS", seed % 5 // 3 * 250):
        quick = outcome(*call(seed))
    with ExitStack() as patches:
        for name, replacement in WITHOUT_SHORT_CUTS.items():
            patches.enter_context(patch(f"nox.library.{name}", replacement))
        assert ascii(outcome(*call(seed))) == ascii(quick), seed
    return quick[0][0] if type(quick[0]) is tuple else "a result"
