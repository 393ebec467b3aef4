"""`nox mcp --tools`, through the SDK's own client."""

import asyncio
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from mcp import Client, StdioServerParameters, types

from nox.mcp.saving import Shelf, Unsaved, is_saved
from nox.mcp.search import Index
from nox.plugins.tools.schemas import Tool
from nox.plugins.tools.toolbox import Toolbox
from tests.support.tool_server import STRING, TOOLS, record
from tests.support.tools import write_shop

PAY = """// Pays some orders.
main(int count) {
    for (int id = 1; id <= count; id++) { Shop.setStatus({ id: id, status: "paid" }); }
    return Shop.getOrder({ id: 1 }).lines[0].sku;
}"""


@asynccontextmanager
async def gateway(*words, **options):
    words = ["-m", "nox", "mcp", "--tools=mcp.json", "--allow-eval", *words]
    server = StdioServerParameters(command=sys.executable, args=words)
    async with asyncio.timeout(120), Client(server, **options) as client:
        yield client


async def text(client, tool, **arguments):
    result = await client.call_tool(tool, arguments)
    return "Error: " * result.is_error + result.content[0].text


@pytest.mark.asyncio
async def test_search_check_and_run_with_no_folder(folder):
    calls, asked = write_shop(folder, "many=300", mail={"command": "no-such-server"}), []

    async def answer(context, form):
        asked.append(form.message)
        action = "accept" if len(asked) == 1 else "decline"
        return types.ElicitResult(action=action, content={"more": 2})

    async with gateway("--allow-read-only-tools", elicitation_callback=answer) as client:
        listed = await client.list_tools()
        found = await text(client, "nox_search", query="change order status")
        every = await text(client, "nox_search")
        wrong = await text(client, "nox_search", query="order", page=0)
        checked = await text(client, "nox_check", source=PAY)
        misspelt = await text(client, "nox_run", source=PAY.replace(".sku", ".sky"))
        ran = await text(client, "nox_run", source=PAY, args={"count": 5})

    assert [each.name for each in listed.tools] == ["nox_search", "nox_check", "nox_run"]
    assert len(listed.model_dump_json(exclude_none=True)) < 4096
    assert (
        found.split("\n\n")[1].splitlines()[1] == "string Shop.setStatus(Shop.SetStatusArgs args)"
    )
    assert "// Shop: 305 tools\n// Mail: The server `mail` did not start." in every
    assert wrong.startswith("Error: `query` must be")
    assert checked == "No errors. It can ask for shop.get_order, shop.set_status."
    assert "has no field `sky`" in misspelt
    assert "the user said no" in ran
    assert len(calls()) == 3
    assert ['  id: 1\n  status: "paid"' in asked[0], "  id: 4\n" in asked[1]] == [True, True]


@pytest.mark.parametrize("mode", ["auto", "legacy"])
@pytest.mark.asyncio
async def test_a_saved_script_is_a_new_tool_with_no_new_rights(folder, write, mode):
    calls, told = write_shop(folder), asyncio.Event()
    write("kept/deep/report.nox", '@tool:name "weekly" main() { return 1; }')

    async def note(message):
        if isinstance(message, types.ToolListChangedNotification):
            told.set()

    async def listen(client, is_ready):
        async with client.listen(tools_list_changed=True) as events:
            is_ready.set()
            await anext(aiter(events))
            told.set()

    async with gateway("kept", "--allow-save", mode=mode, message_handler=note) as client:
        if mode == "auto":
            listening = asyncio.create_task(listen(client, is_ready := asyncio.Event()))
            await is_ready.wait()
        refusals = [
            await text(client, "nox_save", name=name, source=source)
            for name, source in [
                *((name, PAY) for name in ("weekly", "Report", "nox_run", "../pay", "")),
                ("pay", '@tool:name "weekly" main() {}'),
                ("pay", "main() { Shop.pay(); }"),
                ("pay", "int one() { return 1; }"),
            ]
        ]
        assert not told.is_set()
        await text(client, "nox_save", name="pay", source="main() {}")
        saved = await text(client, "nox_save", name="pay", source=PAY)
        await told.wait()
        tools = {each.name: each for each in (await client.list_tools()).tools}
        denied = await text(client, "pay", count=1)
        if mode == "auto":
            await listening

    assert [each[:6] for each in refusals] == ["Error:"] * 8
    assert saved == "Saved. It is now the tool `pay`."
    assert tools["pay"].description == "Pays some orders."
    assert ("Permission denied for shop.set_status" in denied, calls()) == (True, [])
    assert sorted(each.name for each in Path("kept").iterdir()) == ["deep", "pay.nox"]


def test_only_an_untouched_saved_file_is_replaced(folder, write):
    shelf = Shelf(str(folder), [], ())
    for name in ("edited", "linked", "same"):
        shelf.keep(name, "main() {}")
    write("edited.nox", Path("edited.nox").read_text().replace("{}", "{ yield 1; }"))
    write("late.nox", "main() {}")
    Path("linked.nox").unlink(), Path("linked.nox").symlink_to("same.nox")

    shelf.keep("same", "main() { return 2; }")

    assert is_saved("same.nox")
    for name in ("edited", "linked", "late"):
        with pytest.raises(Unsaved, match="is taken"):
            shelf.keep(name, "main() {}")


def test_saving_needs_a_folder_and_evaluation(cli):
    for words in (["--allow-eval"], ["."]):
        assert "`--allow-save` needs" in cli("mcp", "--allow-save", *words).err


def test_ranking_and_pages():
    known = [Tool(each["name"], each.get("description"), each["inputSchema"]) for each in TOOLS]
    filler = [Tool(f"list_{n}", "Mentions an order.\n\x1b", record(q=STRING)) for n in range(20)]
    index = Index([Toolbox("shop", filler + known, None)])

    def names(query, page=1):
        lines = index.page(query, page).splitlines()
        return [
            line.split("Shop.")[1].partition("(")[0] for line in lines if line.endswith("args)")
        ]

    assert [names(query)[0] for query in ("orders", "stat", "Shop.list7", "ms")] == [
        "getOrder",
        "setStatus",
        "list7",
        "wait",
    ]
    assert len({name for page in (1, 2, 3) for name in names("order", page)}) == 22
    assert index.page("order", 4).startswith("There is no page 4")
    assert index.page("zebra", 1).startswith("No tool matches.")
    assert "// Mentions an order. \\x1b\n" in index.page("list", 1)
