"""What the primer says of itself, and its examples that need a file or a server."""

import json
import re

import nox
from tests.support.pages import FENCE
from tests.support.processes import ROOT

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
