"""No script can tell the native loop from the steps."""

import gc
import json
import sys
from importlib import import_module
from pathlib import Path
from random import Random
from threading import Thread

import pytest

import nox
from nox.library.context import Context
from nox.library.values.building import CHUNK
from nox.vm.native import built
from tests.fuzzing import damage
from tests.support.machines import code_of, history, started
from tests.support.tiers import only_steps

pytestmark = pytest.mark.skipif(not built, reason="Nox is pure Python here")

EVERY_WAY = Path(__file__).with_name("every_way.nox").read_text("utf-8")


def alike(code, **limits):
    with only_steps():
        stepped = history(code, **limits)
    for budget in (50_000, 37):
        assert history(code, budget, **limits) == stepped
    return stepped


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_statements": 10**6, "max_loop_iterations": 10**6},
        {"max_memory": "80KB"},
        {"max_object_size": 40_000, "max_collection_size": 16},
    ],
    ids=str,
)
def test_every_way_leaves_the_same_frames_and_books(limits):
    events = alike(code_of(EVERY_WAY), **limits)
    assert len(events) > 10
    assert "thrown 80" in events[-1][0] or limits


@pytest.mark.parametrize(
    "garbage",
    [
        "string digits = `${i % 20}`; kept.push(i.toString());",
        'json row = { n: `${i}`, parts: `a:${i}:`.split(":") }; kept.push(row.parts[1]);',
        'json ring = [kept, "same", `é${i}`]; ring.push(ring); kept.push(ring[i % 4]);',
        "int[] pair = [i, i]; kept.push(i % 3 == 0 ? pair : null); string t = `${i}:`;",
        'text += i % 400 == 0 ? "ж" : "é"; if (i % 3000 == 0) { text += "😀"; kept.push(text); }',
        'text += "piece"; if (i % 90 == 0) { kept.push(text); }',
        'kept.push(Json.parse(`[99999999999999999999, {"a": "${i}"}]`)[i % 2]);',
    ],
)
def test_memory_is_refunded_and_measured_alike(garbage):
    loop = f"for (int i = 0; true; i++) {{ {garbage} if (i % 500 == 0) {{ yield i; }} }}"
    source = f'main() {{ json kept = []; string text = ""; {loop} }}'
    events = alike(code_of(source), max_memory="300KB")
    assert events[-1][0] == "max_memory"


PIECES = [
    *[
        '{"a": 1}',
        '{"a":[1.5,null],"b" :"x","":{}}',
        '"plain"',
        r'"q\"\\"',
        r'{"k\"":2}',
        "[[],[]]",
    ],
    *[r'"\u00e9\n"', '"é😀"', "123456789012345678", "1234567890123456789", '"[{,:}]"', "tru", "\\"],
]


@pytest.mark.parametrize("seed", range(24))
def test_json_is_charged_alike_wherever_its_chunks_end(seed):
    random = Random(seed)
    usual = random.sample(PIECES, random.randint(1, 3))
    middle = ",".join(random.choices(usual, k=random.choice([1, 9, 400, 400])))
    # The first chunk ends somewhere in the middle.
    padding = CHUNK - 4 - random.randrange(len(middle)) if seed % 4 else 0
    text = json.dumps(f'["{"x" * padding}",{middle}]')
    source = f"main() {{ return Json.parse({text}).size(); }}"
    assert alike(code_of(source))


def test_a_function_too_large_for_the_loop_calls_and_is_called():
    many = "".join(f"int v{n} = small(n + {n % 7});" for n in range(300))
    total = " + ".join(f"v{n}" for n in range(300))
    source = f"""int small(int n) {{ return n + 1; }}
        int large(int n) {{ {many} return {total}; }}
        main() {{ int sum = 0; for (int i = 0; i < 9; i++) {{ sum += large(i); }} return sum; }}"""
    assert alike(code_of(source))[-1][0] == "21573"


@pytest.mark.parametrize("use", ["n = p.NAME;", "p.NAME = n;"])
def test_a_long_name_of_a_field_cuts_a_slice_short(use):
    source = "type P { int NAME; } main() { P p = { NAME: 1 }; int n = 0; while (true) { USE } }"
    machine = started(code_of(source.replace("USE", use).replace("NAME", "k" * 50_000)))
    machine.run(machine.slice)
    assert machine.meter.used["max_instructions"] < 50


def test_each_call_done_in_place_is_one_of_the_library():
    for name in built.IN_PLACE:
        module, _, function = name.rpartition(".")
        assert getattr(import_module(module), function).__name__ == function


def test_the_loop_offers_the_library_a_whole_context():
    assert {name for name in vars(Context) if name[0] != "_"} <= set(dir(built.Purse))


def test_threads_share_a_program():
    runtime, results = nox.Runtime(limits=nox.Limits(max_instructions=0)), []
    program = runtime.compile(
        "int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }"
        " main(int n) { return fib(n); }"
    )
    threads = [
        Thread(target=lambda n=n: results.append(runtime.run(program, {"n": n}).data))
        for n in range(20, 26)
    ]
    for step in (Thread.start, Thread.join):
        list(map(step, threads))
    assert sorted(results) == [6765, 10946, 17711, 28657, 46368, 75025]


def test_no_reference_is_leaked():
    code = code_of(EVERY_WAY)

    def held():
        history(code, 50_000)
        gc.collect()
        return sys.getallocatedblocks(), sum(map(sys.getrefcount, code.functions[-1].constants))

    held()
    assert held() == pytest.approx(held(), abs=100)  # Python has caches of its own.


def test_damaged_instructions_are_survived():
    assert {"an error of Python's", "no end"} <= set(map(damage.trial, range(12)))
