import pytest

from nox.repl.commands import take


@pytest.fixture
def shown(terminal_shell, capsys, monkeypatch):
    def lines(*inputs):
        monkeypatch.setenv("COLUMNS", "80")
        shell = terminal_shell()
        for text in inputs:
            take(shell, text)
        return capsys.readouterr().out.splitlines()

    return lines


def test_records_are_a_table(shown):
    lines = shown(
        'Json.parse(`[{"name": "日本", "n": 10}, {"n": 2.5, "name": "\\u001b"}, {"n": null}]`)',
        "[{ a: 1 }, { b: 2 }]",
    )
    assert lines == [
        "   name         n",
        "   ────────  ────",
        '0  "日本"      10',
        '1  "\\u001b"   2.5',
        "2            null",
        "3 rows : json",
        "[{a: 1}, {b: 2}] : json[]",
    ]


def test_a_large_table_fits_and_says_what_it_leaves_out(shown):
    row = ", ".join(f'k{n}: "x".repeat(500)' for n in range(30))
    lines = shown(f'"a".repeat(1000).split("").map(x => {{ {row} }})')
    assert lines[-1] == "40 of 1,000 rows, 5 of 30 columns : json[]"
    assert max(map(len, lines)) < 80
