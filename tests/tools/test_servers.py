"""Real servers in other processes, through the SDK: what goes right, and all that can go wrong."""

import asyncio
import json
import logging
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import uvicorn
from mcp.server.mcpserver import Context, MCPServer

import nox
from nox.plugins.tools.config import Config
from tests.support.processes import PATIENCE
from tests.support.tools import config, entry, write_shop

TOKEN = "s3cret-t0ken"
EVERYTHING = nox.Policy([nox.Allow("*")])


def caught(runtime, call, **options):
    source = f"main() {{ try {{ return {call}; }} catch (Error e) {{ return e; }} }}"
    result = runtime.run(source, **options)
    return result.data if result.ok else f"{result.error.type}: {result.error.message}"


@pytest.fixture(scope="module")
def runtime():
    servers = config(
        shop=entry("banner", env={"TOKEN": "${SHOP_TOKEN}", "MODE": "${SHOP_MODE:-production}"}),
        other=entry("pages", "deep", env={"CALLS": "/dev/null"}),
        strict=entry("strict", timeoutSeconds=PATIENCE),
        absent={"command": "no-such-server"},
        crash=entry("crash", env={"TOKEN": "${SHOP_TOKEN}"}),
        endless=entry("endless"),
        unset=entry(env={"TOKEN": "${NO_SUCH_VARIABLE}"}),
        old={"type": "sse", "url": "http://127.0.0.1:1/sse"},
        off=entry(disabled=True),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHOP_TOKEN", TOKEN)
        with nox.Runtime(tools=servers, permissions=EVERYTHING) as started:
            yield started


@pytest.mark.parametrize("isolation", ["none", "process", "fresh"])
def test_tools_in_each_isolation_blocking_and_async(folder, isolation):
    calls, asked = write_shop(folder), []
    source = """main() {
        Shop.Order order = Shop.getOrder({ id: 7 });
        Shop.setStatus({ id: order.id, status: "paid" });
        return order.lines[0].price / 4 + Shop.wait({ ms: 1 });
    }"""

    def decide(request):
        asked.append(request)
        return nox.Granted()

    with nox.Runtime(tools="mcp.json", isolation=isolation, permissions=decide) as runtime:
        program = runtime.compile(source)
        results = [runtime.run(program), asyncio.run(runtime.run_async(source))]
        session = runtime.session()
        session.evaluate("Shop.Order kept = Shop.getOrder({ id: 8 });")
        results.append(session.evaluate("kept.id"))

    assert [each.data for each in results] == [1.5, 1.5, 8]
    assert asked[1] == nox.PluginRequest("shop", "set_status", {"id": 7, "status": "paid"})
    assert calls()[:2] == ['get_order {"id": 7}', 'set_status {"id": 7, "status": "paid"}']
    assert program.capabilities == {"shop.get_order", "shop.set_status", "shop.wait"}


def test_calls_are_in_flight_together(runtime):
    with ThreadPoolExecutor(1) as thread:
        stop, begun = threading.Event(), threading.Event()
        source = 'main() { yield "now"; Shop.wait({ ms: 600000 }); }'
        waiting = thread.submit(runtime.run, source, cancel=stop, on_yield=lambda _: begun.set())
        begun.wait()
        assert [caught(runtime, "Shop.wait({ ms: 20 })") for _ in "12"] == [20, 20]
        stop.set()

    assert waiting.result().error.type == "CancelledError"


def test_every_page_is_read_and_an_odd_schema_spoils_nothing(runtime):
    assert caught(runtime, "Other.deep({ a: { a: {} } })") == '{"a": {"a": {}}}'
    assert caught(runtime, "Other.getOrder({ id: 2 }).id") == 2
    assert caught(runtime, "Other.odd({ a: 1 }) + Other.bare({ b: 2 })") == '{"a": 1}{"b": 2}'
    assert "no field `b`" in caught(runtime, "Other.odd({ b: 1 })")
    assert caught(runtime, "Other.noted()") == "{}"


def test_a_server_that_ends_at_a_newer_greeting_is_given_the_older_one(runtime):
    assert caught(runtime, "Strict.getOrder({ id: 2 }).id") == 2


@pytest.mark.parametrize(
    ("server", "cause"),
    [
        ("absent", "Cannot run it: `no-such-server`"),
        ("crash", "It said: Error: the token [secret] has expired"),
        ("endless", "Its list of tools has no last page."),
        ("unset", "The environment variable `NO_SUCH_VARIABLE` is not set."),
        ("old", "Only stdio"),
    ],
)
def test_a_server_that_does_not_start_stops_only_the_scripts_that_use_it(runtime, server, cause):
    message = caught(runtime, f"{server.title()}.getOrder({{ id: 1 }})")

    assert message.startswith("CompilationError")
    assert f"The server `{server}` did not start." in message
    assert cause in message


def test_a_server_that_never_answers_is_given_up_within_the_time_limit():
    limits = nox.Limits(max_time=0.2)
    with nox.Runtime(tools=config(mute=entry("mute")), limits=limits) as runtime:
        message = caught(runtime, "Mute.act()", limits=nox.Limits(max_time=PATIENCE))

    assert "It did not answer within 0.2 s." in message


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("type", "breaks the tool's own schema: `id` is a string, not an int."),
        ("missing", "breaks the tool's own schema: `id` is missing."),
        ("text", "breaks the tool's own schema: it is only text."),
        ("deep", "nested too deeply."),
        ("malformed", "Its reply is malformed"),
        ("escape", "\\x1b[2Jgone"),
        ("leak", "Bad token [secret]"),
        ("die", "It ended"),
        ("flood", "a message of over 64 MB"),
    ],
)
def test_a_misbehaving_server_is_named_and_can_be_used_again(runtime, how, cause):
    message = caught(runtime, f'Shop.misbehave({{ how: "{how}" }})')

    assert message.startswith("`Shop.misbehave` failed, at the server `shop`: ")
    assert cause in message
    assert caught(runtime, "Other.wait({ ms: 1 }) + Shop.wait({ ms: 2 })") == 3


def test_a_call_that_hangs_is_named_when_time_is_up(runtime):
    program, asked = runtime.compile('main() { Shop.misbehave({ how: "hang" }); }'), []

    error = runtime.run(
        program,
        limits=nox.Limits(max_time=0.05),
        permissions=lambda request: asked.append(request) or nox.Granted(),
        resources=lambda request: nox.Denied() if asked else nox.Extended(request.used + 0.05),
    ).error

    assert error.type == "TimeoutError"
    assert error.message.endswith("It was waiting for `Shop.misbehave`, of the server `shop`.")


def test_a_call_ends_at_the_servers_own_timeout(runtime, monkeypatch):
    strict = runtime._servers._config.entries["strict"]
    assert strict.timeout == PATIENCE
    monkeypatch.setattr(strict, "timeout", 0.05)  # Only now, since it bounds the start as well.

    assert "did not answer within 0.05 s" in caught(runtime, 'Strict.misbehave({ how: "hang" })')


def test_a_result_counts_towards_memory(runtime):
    call, limits = 'Shop.misbehave({ how: "large" }).id', nox.Limits(max_memory="2MB")

    assert caught(runtime, call, limits=limits).startswith("MemoryLimitError")
    assert caught(runtime, call) == 1
    keeping = "main() { json[] all = []; while (true) { all.push(Shop.getOrder({ id: 1 })); } }"
    assert (
        runtime.run(keeping, limits=nox.Limits(max_memory="100KB")).error.type == "MemoryLimitError"
    )


def test_no_secret_reaches_a_script_a_recording_or_a_log(runtime, caplog):
    caplog.set_level(logging.DEBUG)
    runtime.close()  # So that the server prints its banner again.

    result = runtime.run("main() { return Shop.readEnv(); }", record=True)

    assert result.data == "[secret] production"
    assert TOKEN not in json.dumps(result.recording.to_json()) + caplog.text
    assert caught(runtime, 'Env.get("SHOP_TOKEN")').endswith("a rule denies it.")
    if sys.platform == "linux":
        assert caught(runtime, 'File.read("/proc/self/cmdline")').endswith("a rule denies it.")


def test_a_script_can_neither_read_nor_change_the_file(folder):
    (folder / "mcp.json").write_text(json.dumps(config(shop={"command": "no-such-server"})))
    with nox.Runtime(tools="mcp.json", permissions=EVERYTHING) as runtime:
        for call in ('File.read("mcp.json")', 'File.write("mcp.json", "")'):
            assert runtime.run(f"main() {{ {call}; }}").error.type == "SecurityError"


@pytest.mark.parametrize(
    ("written", "hidden", "kept"),
    [
        ({"env": {"API_KEY": "abcd", "DEBUG": "1", "ENV": "production"}}, ["abcd"], ["1"]),
        ({"env": {"X": "gh_19aZ77x", "DB": "pg://me:p%40ss@db/a"}}, ["gh_19aZ77x", "p@ss"], ["db"]),
        ({"env": {"PAGE": "read-only", "AUTHOR": "Lovelace"}}, [], ["read-only", "Lovelace"]),
        ({"args": ["--token", "hunter2", "--key=wxyz", "-y", "package"]}, ["hunter2"], ["package"]),
        ({"args": [f"https://example.com/hooks/{'a1' * 10}/mcp"]}, ["a1" * 10], ["example.com"]),
        ({"args": ["${PLAIN}", "${FOLDER}"]}, ["sesame"], ["{folder}"]),
        ({"args": ["--header", "Authorization: Bearer abc.def"]}, ["abc.def"], ["Bearer"]),
        (
            {"headers": {"X-A": "Bearer abc", "Accept": "text/plain"}},
            ["Bearer abc"],
            ["text/plain"],
        ),
    ],
)
def test_what_is_taken_for_a_secret(written, hidden, kept, monkeypatch, folder):
    monkeypatch.setenv("PLAIN", "sesame"), monkeypatch.setenv("FOLDER", str(folder))
    kept = [each.format(folder=folder) for each in kept]

    secrets = Config(config(one={"command": "x", **written})).secrets

    assert secrets.hide_in([*hidden, *kept]) == ["[secret]"] * len(hidden) + kept


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is not JSON, at line 1"),
        ("[" * 100_000, "nested too deeply"),
        ('{"servers": {}}', "must be an object of the form"),
        ('{"mcpServers": {"a": {}, "a": {}}}', "`a` is given twice"),
        ('{"mcpServers": {"a": {}}}', "either a `command` or a `url`"),
        ('{"mcpServers": {"a:b": {"command": "x"}}}', "no `:` or `,`"),
        ('{"mcpServers": {"a": {"command": "x", "args": "y"}}}', "a list as `args`"),
        ('{"mcpServers": {"a": {"command": "x", "env": {"K": []}}}}', "text as `env.K`"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused(cli, write, text, cause):
    outcome = cli("check", "--tools", write("mcp.json", text), write("a.nox", "main() {}"))

    assert outcome.code == 2
    assert "`mcp.json`" in outcome.err
    assert cause in outcome.err


@pytest.mark.parametrize("answers_in_json", [False, True])
def test_a_server_over_http(monkeypatch, answers_in_json):
    server, seen = MCPServer("web", log_level="ERROR"), []

    @server.tool()
    def repeat(word: str, times: int | None = None, *, context: Context) -> list[str]:
        seen.append(context.request_context.request.headers["authorization"])
        return [word] * (times or 1) + seen[-1:]

    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    app = server.streamable_http_app(json_response=answers_in_json)
    web = uvicorn.Server(uvicorn.Config(app, log_level="error", ws="none"))
    thread = threading.Thread(target=web.run, args=([listener],))
    thread.start()
    monkeypatch.setenv("WEB_TOKEN", f"{TOKEN}\n")
    servers = config(
        web={"url": f"{url}/mcp", "headers": {"Authorization": "Bearer ${WEB_TOKEN}"}},
        lost={"url": f"{url}/elsewhere"},
    )
    try:
        with nox.Runtime(tools=servers, permissions=EVERYTHING) as runtime:
            assert caught(runtime, 'Web.repeat({ word: "a", times: 2 })') == ["a", "a", "[secret]"]
            assert "The server `lost` did not start." in caught(runtime, "Lost.act()")
            web.should_exit = True
            thread.join()
            assert "server `web`: The connection failed" in caught(
                runtime, 'Web.repeat({word: ""})'
            )
    finally:
        web.should_exit = True
        thread.join()
    assert seen == [f"Bearer {TOKEN}"]
