"""What a program can ask for, told without running it."""

import os
import shlex

import pytest

import nox
from nox.library import STANDARD_LIBRARY


@pytest.fixture
def report(cli, write):
    return lambda source: cli("check", "--permissions", "--json", write("a.nox", source)).json


@pytest.mark.parametrize(
    ("call", "flags"),
    [
        ('File.write("out/a.txt", name)', ["--allow-file-write=out/a.txt"]),
        ("File.read(`data/${name}.csv`)", ["--allow-file-read=data"]),
        ('File.list("data/" + name)', ["--allow-file-list=data"]),
        ("File.read(name)", []),
        ("Http.get(`https://a.test/items/${name}`)", ["--allow-http-get=a.test"]),
        ("Http.get(`https://a.test${name}`)", []),
        ('Http.request("PUT", "http://a.test:81/")', ["--allow-http-put=a.test:81"]),
        ('Http.request("PATCH", "http://a.test/")', ["--allow-http=a.test"]),
        ('Env.get("LANG"); Env.system("os.name")', ["--allow-env=LANG", "--allow-sysinfo=os.name"]),
    ],
)
def test_the_narrowest_flags(call, flags, report):
    assert report(f"main(string name) {{ {call}; }}")["flags"] == flags
    assert os.listdir() == ["a.nox"]


def test_a_method_that_is_not_known_could_be_any(report):
    found = report('main(string method) { Http.request(method, "http://a.test/"); }')

    assert len({each["capability"] for each in found["permissions"]}) == 6


def test_it_follows_calls_imports_and_initialisers_but_not_dead_code(report, write):
    write(
        "lib.nox",
        """string language = Env.get("LANG");
        void save() { File.write("a", ""); }
        void unused() { Http.get("http://a.test/"); }""",
    )

    found = report('import "lib.nox" as lib; void f() { f(); lib.save(); } main() { f(); }')

    assert sorted(each["capability"] for each in found["permissions"]) == ["env.read", "file.write"]
    assert "network" not in found["effects"]


def test_the_flags_are_enough_to_run_it(report, cli, server):
    url = server.serve("/", "text")
    flags = report(f'main() {{ File.write("a b", Http.get("{url}")); return File.read("a b"); }}')

    assert cli("run", "a.nox", *shlex.split(" ".join(flags["flags"]))).out == "text\n"


def test_headers_that_disagree_are_a_warning(report):
    def warnings(header):
        return report(f'{header}\nmain() {{ File.read("a"); }}')["diagnostics"]

    assert warnings("") == warnings('@tool:permission "file.read"') == []
    assert "file.read" in warnings('@tool:permission "http.get"')[-1]["message"]


@pytest.mark.parametrize(
    ("effect", "call"),
    [
        ("file", 'File.exists("a")'),
        ("network", 'Http.get("a")'),
        ("env", 'Env.get("A")'),
        ("time", "Date.now()"),
        ("random", "Math.random()"),
    ],
)
def test_a_forbidden_effect_is_refused_before_the_start(effect, call):
    source = f"main(boolean rarely = false) {{ yield 1; if (rarely) {{ {call}; }} }}"
    runtime = nox.Runtime(forbidden_effects=[effect])

    for program in (source, nox.Runtime().compile(source)):
        result = runtime.run(program)
        assert (result.error.type, result.yields) == ("CompilationError", [])
        assert effect in result.error.message
    assert runtime.run("main() { return Math.sqrt(4); }").ok


def test_every_function_that_asks_declares_its_effect():
    effects = {"file": "file", "http": "network", "env": "env"}
    declared = [
        effects[capability.partition(".")[0]] in function.effects
        for group in STANDARD_LIBRARY.namespaces.values()
        for function in group.functions.values()
        for capability in function.capabilities
    ]

    assert set(declared) == {True}


def test_a_seed_repeats_a_run(cli, write):
    source = "main() { int t = Date.now(); Date.sleep(5); return [t, Date.now(), Math.random()]; }"

    def output(*flags):
        return cli("run", write("a.nox", source), *flags).out

    assert output("--seed=7") == output("--seed=7", "--mode=compiled")
    assert len({output("--seed=7"), output("--seed=-7"), output(), output()}) == 4
    before, after, _ = nox.Runtime(seed=7).run(source).data
    assert after - before == 6


def test_a_method_is_reported_as_it_is_sent(report):
    source = 'main() { Http.request("poſt", "http://a.test/"); }'
    first, second = report(source)["permissions"]

    assert first["capability"] == "http.post"
    assert (second["capability"], second["after_redirect"]) == ("http.get", True)
    assert nox.Runtime().compile(source).capabilities == {"http.post", "http.get"}


def test_a_global_that_may_be_read_before_it_is_set_shows_nothing(report):
    source = 'int n = f(); string p = "data/"; int f() { File.read(`${p}x`); return 1; }'

    found = report(source + " main() { File.list(`${p}y`); }")

    assert [each["resource"] for each in found["permissions"]] == [None, "data/y"]
