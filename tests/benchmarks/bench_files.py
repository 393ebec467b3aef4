"""Whether time and memory grow in step with a file, and with a loop of `text += piece`.

Each job runs in a process of its own, on a tiny input, a small one and one ten times as large. The
tiny run's CPU time and peak resident memory are taken from the other two, so that start-up does not
hide the growth; the mode is fixed for the same reason. A figure is the cost of a byte or a turn in
the large run over that in the small, from the best of two rounds: 1 is linear, and 10 is quadratic.
"""

import json
import tempfile
from itertools import count, product
from pathlib import Path

from tests.benchmarks.measuring import Figure, costs
from tests.support.processes import NOX, ROOT

MB = 1 << 20
FLAGS = ["--max-instructions=0", "--max-time=0", "--max-memory=2GB", "--no-prompt"]

TABLE_JOB = """main(string path) {
    json[] rows = Csv.parse(File.read(path));
    double total = 0.0;
    foreach (json row in rows) { total += row.getString("price", "").toDouble(0.0); }
    return [total, Csv.stringify(rows).length()];
}"""
JSON_JOB = """type Order { string sku; int count; double price; }
main(string path) {
    Order[] orders = Json.parse(File.read(path)) as Order[];
    double total = 0.0;
    foreach (Order order in orders) { total += order.count * order.price; }
    return [total, Json.stringify(orders).length()];
}"""
SEARCH_JOB = 'main(string path) { return Regex.findAll(`" (\\d+) `, File.read(path)).length(); }'
APPEND_JOB = """type Page { string text; }
string shared = "";
main(int turns) {
    string text = "";
    Page page = { text: "" };
    for (int i = 0; i < turns; i++) { TARGET += `${i}: `.padEnd(100, "é"); }
    return text.length() + shared.length() + page.text.length();
}"""
TARGETS = {"a local": "text", "a global": "shared", "a field": "page.text"}


def table(size):
    def row(n):
        note = f'"Café {n}, second floor"' if n % 4 == 0 else f"Delivered to gate {n % 9}"
        return f"item-{n},{n % 17},{n % 1000}.50,2026-03-{n % 28 + 1:02},{note}"

    return "sku,count,price,date,note\r\n" + "\r\n".join(_lines(row, size))


def orders(size):
    def order(n):
        return json.dumps({"sku": f"item-{n}", "count": n % 17, "price": n % 1000 + 0.5})

    return "[" + ",\n".join(_lines(order, size)) + "]"


def log(size):
    def request(n):
        status = 502 if n % 20 == 0 else 200
        return (
            f"192.0.2.{n % 250} - - [09/Mar/2026:08:00:{n % 60:02} +0000]"
            f' "GET /items/{n % 500}?page={n} HTTP/1.1" {status} {n % 9000} "-" "curl/8.5.0"'
        )

    return "\n".join(_lines(request, size))


def figures():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def script(source):
            (folder / "job.nox").write_text(source, encoding="utf-8")
            return folder / "job.nox"

        def on_files(path, content):
            for size in (1000, 2 * MB, 20 * MB):
                (folder / str(size)).write_text(content(size), encoding="utf-8")
                yield [
                    path,
                    "--path",
                    folder / str(size),
                    f"--allow-file-read={folder}",
                    "--mode=compiled",
                ]

        sizes = "at 20 MB over 2 MB"
        digest = ROOT / "samples/log_digest.nox"
        yield from _growth("CSV read and written", sizes, on_files(script(TABLE_JOB), table))
        yield from _growth("JSON read and written", sizes, on_files(script(JSON_JOB), orders))
        yield from _growth("Log digested by line", sizes, on_files(digest, log))
        yield from _growth("Log searched whole", sizes, on_files(script(SEARCH_JOB), log))
        for (kind, target), mode in product(TARGETS.items(), ("interpreted", "compiled")):
            path = script(APPEND_JOB.replace("TARGET", target))
            loops = [[path, "--mode", mode, "--turns", turns] for turns in (1, 20_000, 200_000)]
            yield from _growth(f"`+=` on {kind}, {mode}", "at 200,000 turns over 20,000", loops)


def _lines(line, size):
    for n in count():
        yield (text := line(n))
        size -= len(text) + 2
        if size <= 0:
            return


def _growth(job, scales, commands):
    commands = list(commands)
    rounds = [[costs(*NOX, "run", *words, *FLAGS) for words in commands] for _ in range(2)]
    for index, cost in enumerate(("time", "memory")):
        tiny, small, large = (min(each[index] for each in run) for run in zip(*rounds, strict=True))
        yield Figure(
            f"{job}: unit {cost}, {scales}", (large - tiny) / (small - tiny) / 10, at_most=1.5
        )
