import asyncio
import socket
import sys

import pytest
from lsprotocol import types
from pytest_lsp import make_test_lsp_client

from tests.support.editing import Editor

pytestmark = pytest.mark.asyncio(loop_scope="module")

USES_LIBRARY = 'import "lib.nox" as lib;\nmain() { return lib.twice(1); }'
TWICE = "int twice(int n) { return n * 2; }"


async def test_errors_and_warnings_have_codes_and_exact_ranges(editor):
    editor.type("main() {\n    int count = 1;\n    yield cuont + count;\n}")
    (error,) = await editor.diagnostics()
    assert (error.code, editor.covered(error.range), error.severity) == ("E0501", "cuont", 1)
    assert "Did you mean `count`?" in error.message
    editor.type("main() { int idle = 0; }")
    (warning,) = await editor.diagnostics()
    assert (editor.covered(warning.range), warning.severity, list(warning.tags)) == ("idle", 2, [1])
    editor.type("main() {}")
    assert await editor.diagnostics() == []


async def test_unsaved_edits_of_an_import_are_followed_until_it_is_closed(editor):
    editor.save("lib.nox", TWICE)
    editor.type(USES_LIBRARY)
    assert await editor.diagnostics() == []
    editor.type(TWICE.replace("twice", "double_"), "lib.nox")
    assert [each.code for each in await editor.diagnostics()] == ["E0506"]
    assert await editor.diagnostics("lib.nox") == []
    editor.type(TWICE.replace("2", "true"), "lib.nox")
    (summary,) = await editor.diagnostics()
    assert summary.related_information[0].location.uri == editor.uri("lib.nox")
    assert [each.code for each in await editor.diagnostics("lib.nox")] == ["E0602"]
    editor.close("lib.nox")
    assert await editor.diagnostics() == await editor.diagnostics("lib.nox") == []


async def test_a_file_that_is_deleted_or_created_is_noticed(editor):
    editor.save("lib.nox", TWICE)
    editor.type(USES_LIBRARY)
    editor.type(TWICE + " int x = true;", "lib.nox")
    assert await editor.diagnostics("lib.nox") != []
    await editor.diagnostics()
    (editor.folder / "lib.nox").unlink()
    deleted = [types.FileDelete(editor.uri("lib.nox"))]
    editor.client.workspace_did_delete_files(types.DeleteFilesParams(deleted))
    assert await editor.diagnostics("lib.nox") == []
    assert "no such file" in (await editor.diagnostics())[0].message
    editor.save("lib.nox", TWICE)
    created = [types.FileEvent(editor.uri("lib.nox"), types.FileChangeType.Created)]
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams(created))
    assert await editor.diagnostics() == []


async def test_imports_stay_in_the_workspace(editor):
    (editor.folder.parent / "lib.nox").write_text(TWICE)
    editor.type(USES_LIBRARY.replace("lib.nox", "../lib.nox"))
    assert "outside" in (await editor.diagnostics())[0].message


async def test_an_untitled_buffer(editor):
    editor.save("lib.nox", TWICE)
    editor.type(USES_LIBRARY + " int x = y;", "untitled:Untitled-1")
    assert [each.code for each in await editor.diagnostics("untitled:Untitled-1")] == ["E0501"]


async def test_the_last_of_a_burst_of_edits_is_what_counts(editor):
    for number in range(30):
        editor.type(f"int x = name{number};")
    assert "name29" in (await editor.diagnostics())[0].message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_in_each_encoding(encoding, tmp_path):
    async with Editor.started(tmp_path, encoding=encoding) as editor:
        body = 'string face = "😀é"; yield "😀" + fa|ce + oops;'
        at = editor.type(f"\ufeff// \x0c\u2028\r\nmain() {{\r\n {body}\r\n}}")
        assert editor.covered((await editor.diagnostics())[0].range) == "oops"
        hover = await editor.ask("textDocument/hover", types.HoverParams(**at))
        assert editor.covered(hover.range) == "face"


PLUGIN = """import pathlib, nox
print("A plugin that prints must not break the protocol.")
pathlib.Path(__file__).with_suffix(".loaded").touch()
game = nox.Module("Game")
@game.function
def score() -> int: return 1
"""


@pytest.mark.parametrize("is_named", [True, False])
async def test_a_plugin_is_loaded_only_if_named_and_nothing_is_run(tmp_path, is_named):
    (tmp_path / "game.py").write_text(PLUGIN)
    options = {"plugins": [str(tmp_path / "game.py")] * is_named}
    async with Editor.started(tmp_path, options=options) as editor:
        editor.type(f'main() {{ File.write("{tmp_path}/ran", ""); return Game.score(); }}')
        assert (await editor.diagnostics() == []) == is_named
    assert (tmp_path / "game.loaded").exists() == is_named
    assert not (tmp_path / "ran").exists()


async def test_a_socket_on_loopback():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    words = ["-m", "nox", "lsp", "--socket", str(port)]
    server, client = await asyncio.create_subprocess_exec(sys.executable, *words), None
    try:
        async with asyncio.timeout(60):
            while client is None:
                try:
                    client = make_test_lsp_client()
                    await client.start_tcp("127.0.0.1", port)
                except ConnectionRefusedError:
                    client = None
                    await asyncio.sleep(0.1)
            result = await client.initialize_session(
                types.InitializeParams(types.ClientCapabilities())
            )
            await client.shutdown_session()
            await server.wait()
        assert result.server_info.name == "nox"
    finally:
        if server.returncode is None:
            server.kill()
        client.protocol.writer.close()
        await client.stop()
