import re

SOURCE = """\
int busy(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        total += i * i * i;
    }
    return total;
}
main(int n = 100) {
    return busy(n);
}
"""


def rows(text):
    found = re.findall(r"(?m)^ +([\d,]+) +[\d.]+% +(\S+)", text)
    return [(name, int(count.replace(",", ""))) for count, name in found]


def test_both_tables_add_up_to_the_run_with_the_costliest_first(cli, write):
    outcome = cli("run", "--profile", "--json", write("job.nox", SOURCE))
    functions, lines = map(rows, outcome.err.strip().split("\n\n"))
    assert [name for name, _ in functions] == ["busy", "main"]
    assert lines[0] == ("job.nox:4", 300)
    total = outcome.json["usage"]["instructions"]
    assert sum(dict(functions).values()) == sum(dict(lines).values()) == total


def test_it_shows_where_a_budget_went_that_ran_out(cli, write):
    outcome = cli("run", "--profile", write("job.nox", SOURCE), "--n", 10**9)
    assert outcome.code == 1
    assert rows(outcome.err)[:2] == [("busy", 499_998), ("main", 2)]


def test_a_lambda_is_counted_on_its_own_lines(cli, write):
    source = "main() {\n    return [1, 2, 3, 4].sum(x => {\n        return x * x * x;\n    });\n}"
    _, lines = map(rows, cli("run", "--profile", write("job.nox", source)).err.split("\n\n"))
    assert dict(lines)["job.nox:3"] == 8
