"""An error that a script catches must not keep its values alive, where no limit sees them."""

import gc
import tracemalloc

import pytest

import nox

SIZE = 1_000_000
PLUGIN = nox.Module("P")


@PLUGIN.function
def fail(text: str) -> None:
    raise KeyError


@PLUGIN.function(blocking=True)
def later(text: str) -> None:
    raise KeyError


@PLUGIN.function(capabilities=["p.ask"])
def ask(text: str) -> None:
    pass


@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
@pytest.mark.parametrize(
    "call",
    [
        'File.write("missing/a", text)',
        'File.append(".", text)',
        'File.read("missing", text)',
        'File.read("not-text")',
        'File.write("../outside", text)',
        "Http.post(url, text)",
        'Http.post("nowhere", text)',
        "Http.getJson(url)",
        'Date.parse("x")',
        "Json.parse(text)",
        'Regex.test("(", text)',
        'Base64.decode("/w==")',
        "P.fail(text)",
        "P.later(text)",
        "P.ask(text)",
    ],
)
def test_nothing_is_left_for_the_collector(call, mode, write, server, each_isolation):
    write("not-text", b"x" * SIZE + b"\xff")
    source = f"""main(string url, int turns) {{
        int caught = 0;
        for (int i = 0; i < turns; i++) {{
            try {{ string text = "x".repeat({SIZE} + i); {call}; }} catch (e) {{ caught++; }}
        }}
        return caught;
    }}"""
    policy = nox.Policy([nox.Allow("file", "."), nox.Allow("http", server.host)])
    runtime = nox.Runtime(mode=mode, permissions=policy, modules=[PLUGIN])
    url = server.serve("/", "x" * SIZE, 500 if "post" in call else 200)
    runtime.run(source, {"url": url, "turns": 1})
    gc.disable()
    tracemalloc.start()
    try:
        result = runtime.run(source, {"url": url, "turns": 6})
        server.received.clear()
        left = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
        gc.enable()

    assert result.data == 6
    assert left < 3 * SIZE
