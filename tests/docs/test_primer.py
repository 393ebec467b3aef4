"""What the primer says of itself, and its examples that need a file or a server."""

import json
import re

import yaml

import nox
from tests.support.pages import FENCE
from tests.support.processes import ROOT
from tests.support.tools import entry, write_shop

PRIMER = (ROOT / "nox/primer.md").read_text(encoding="utf-8")
SALES, PAGING = (fence[4] for fence in FENCE.finditer(PRIMER) if fence[3] == "nox")
RUNTIME = nox.Runtime(permissions=lambda _: nox.Granted())


def on_sales(write, rows):
    path = write("sales.csv", "Region,Date,Amount,Units\n" + "".join(rows))
    return RUNTIME.run(SALES, {"path": str(path), "top": 2})


def test_it_is_one_page():
    assert len(PRIMER.split()) <= 2000


def test_the_first_example(write):
    rows = ["s,2025-01-01,0.29,\n", "n,2025-02-01,0.1,1\n", "n,2025-02-02,0.19,1\n"]
    rows += ["w,2025-03-01,0.05,2\n", "w,2024-12-31,9,2\n"]

    assert json.loads(on_sales(write, rows).value) == {
        "count": 4,
        "best": [{"region": "n", "cents": 29}, {"region": "s", "cents": 29}],
    }


def test_the_default_budget_covers_the_rows_that_it_says(write):
    stated = int(re.search(r"covers\s+about ([\d,]+) rows", PRIMER)[1].replace(",", ""))

    result = on_sales(write, (f"r{n % 20},2025-01-02,1.25,1\n" for n in range(stated)))

    assert result.ok
    assert result.usage.instructions > 0.9 * nox.Limits().max_instructions


def test_a_sum_costs_what_it_says():
    def cost(rows):
        source = "type S { int amount; } main(S[] all) { return all.sum(s => s.amount); }"
        return RUNTIME.run(source, {"all": [{"amount": 1}] * rows}).usage.instructions

    assert f"costs {cost(11) - cost(10)} a row" in PRIMER


def test_the_example_of_paging(server, cli, write):
    pages = {
        "/items?cursor=": {"items": [1, 2], "next": "a&b"},
        "/items?cursor=a%26b": {"items": [3], "next": None},
    }
    server.routes["/items"] = lambda handler: handler.reply(json.dumps(pages[handler.path]))
    allowed = f"--allow-http-get={server.host}"

    outcome = cli("run", write("paging.nox", PAGING), "--api", server.url(""), allowed)

    assert outcome.out == "[1,2,3]\n"


PLUGIN = """
import dataclasses, nox
game = nox.Module("Game")
@dataclasses.dataclass
class Unit:
    name: str
@game.function
def count() -> int:
    "Of the units.\\n```\\x1b[2J"
@game.method
async def heal(unit: Unit, by: int = 1) -> None: ...
"""


def test_the_command_prints_it(cli):
    assert cli("primer").out == PRIMER
    assert cli("primer", "mcp.json").code == cli("primer", "--tools", "none.json").code == 2


def test_the_command_adds_the_signatures_of_plugins_and_tools(cli, write, folder):
    write_shop(folder, mail=entry("crash"))

    outcome = cli("primer", "--tools", "mcp.json", "--plugin", write("game.py", PLUGIN))

    assert outcome.out.startswith(PRIMER)
    game, shop, mail = (fence[4] for fence in FENCE.finditer(outcome.out.removeprefix(PRIMER)))
    assert game.splitlines() == [
        "// Of the units. ```\\x1b[2J",
        "int Game.count()",
        "",
        "// A method of `Game.Unit`. Async.",
        "void heal(int by = 1)",
        "type Game.Unit {",
        "    string name;",
        "}",
    ]
    assert "by its number.\nShop.Order Shop.getOrder(Shop.GetOrderArgs args)\n" in shop
    assert '    string status;  // "open" or "paid".' in shop
    assert mail.startswith("// It cannot be used.")
    assert "`mail`" in outcome.err


def test_the_skill_has_the_front_matter_that_agents_read(cli):
    _, front, body = cli("primer", "--skill").out.split("---\n", 2)

    facts = yaml.safe_load(front)

    assert (facts["name"], facts.keys()) == ("nox", {"name", "description"})
    assert len(facts["description"]) <= 1024
    assert body.endswith(PRIMER)
