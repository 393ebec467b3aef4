"""The language server and the debug adapter, with `--tools`."""

import pytest
from lsprotocol import types

from tests.support.adapters import adapter
from tests.support.editing import Editor
from tests.support.tools import write_shop


@pytest.mark.asyncio
async def test_descriptions_show_on_hover_and_nothing_is_called(folder):
    calls = write_shop(folder)
    source = "main() { return Shop.getOrder({ id: 1 }).nose; }"

    async with Editor.started(folder, "--tools=mcp.json") as editor:
        shown = []
        for word in ("getOrder", "id"):
            cursor = editor.type(source.replace(word, f"|{word}"))
            hover = await editor.ask("textDocument/hover", types.HoverParams(**cursor))
            shown.append(hover.contents.value)
        [mistake] = await editor.diagnostics()

    assert "Fetches one order by its number" in shown[0]
    assert 'string status;  // "open" or "paid".' in shown[0]
    assert "As on the invoice" in shown[1]
    assert ("no field `nose`" in mistake.message, calls()) == (True, [])


def test_stepping_back_over_a_call_does_not_make_it_again(folder, write):
    calls = write_shop(folder)
    write("job.nox", "main() {\n    var order = Shop.getOrder({ id: 7 });\n    yield order.id;\n}")

    with adapter("--tools=mcp.json") as client:
        client.launch({"line": 3}, flags=["--allow-read-only-tools"])
        stops = [client.stop(), client.stop("stepBack"), client.stop("continue")]
        price = client.ask("evaluate", expression="order.lines[0].price", frameId=1)["result"]

    assert ([line for _, line in stops], price, len(calls())) == ([3, 2, 3], "2.0", 1)
