"""Whether each parser's time and memory grow in step with its text, and how long it goes unwatched.

Each reads an everyday document of half a megabyte and one of five, in a forked process. A figure is
the cost of a character in the large one over that in the small: 1 is linear. Then each of its
costly documents is tried at the largest size allowed, for 300 looks at the clock.
"""

import time

import nox
from nox.library.documents import html_tree, toml_text, yaml_text
from tests.benchmarks.bench_cost import LARGEST, MB, apart, growth_from_now
from tests.benchmarks.measuring import Figure
from tests.support.costs import FUNCTIONS, Watch, calls, invoke
from tests.support.documents import DOCUMENTS

SMALL = MB // 2
LONGEST = {
    "Csv.read": LARGEST,
    "Json.parseLines": LARGEST,
    "Yaml.parse": yaml_text.LONGEST,
    "Toml.parse": toml_text.LONGEST,
    "Xml.parse": LARGEST,
    "Html.parse": html_tree.LONGEST,
    "Html.select": html_tree.LONGEST,
}


def figures():
    for name, longest in LONGEST.items():
        function = FUNCTIONS[name]
        usual = next(each for each in calls(function) if each[0][0] == "usual")
        rounds = [[apart(_cost, function, usual, n) for n in (SMALL, 10 * SMALL)] for _ in range(2)]
        small, large = (list(map(min, *runs)) for runs in zip(*rounds, strict=True))
        yield Figure(f"`{name}`: speed", 10 * SMALL / MB / large[0], "MB/s")
        for index, cost in enumerate(("time", "memory")):
            yield Figure(f"`{name}`: unit {cost}", large[index] / small[index] / 10, at_most=1.5)
        if name == "Html.select":  # Its first looks are all in the parser, as for `Html.parse`.
            continue
        stretches = {
            call[0][0]: apart(_stretch, function, call, longest - 100_000)
            for call in calls(function)
            if call[1:] == usual[1:] and call[0][0] in DOCUMENTS[name]
        }
        worst = max(stretches, key=stretches.get)
        yield Figure(f"`{name}`: longest stretch, on {worst}", 1000 * stretches[worst], "ms", 2000)


def _cost(function, call, size):
    invoke(function, [make(1000) for _, make in call], nox.Limits(), Watch(1000))  # It is loaded.
    arguments = [make(size) for _, make in call]
    growth, started = growth_from_now(), time.thread_time()
    ending, _ = invoke(function, arguments, nox.Limits(max_memory=0), Watch(10**9))
    assert ending == "a result", ending
    return time.thread_time() - started, growth()


def _stretch(function, call, size):
    arguments = [make(size) for _, make in call]
    watch = Watch(most_looks=300)
    invoke(function, arguments, nox.Limits(), watch)
    return watch.longest
