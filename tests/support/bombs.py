"""Scripts that try to take more memory than they may, each in its own way.

Each is given `limit`, the bytes of `max_memory`, so that it can fill them before it strikes.
`python -m tests.support.bombs NAME LIMIT MODE` runs one as a host would, and prints how it ended.
"""

import sys
import tempfile
import zlib
from pathlib import Path

import nox
from tests.support.servers import Server

PRELUDE = """
type Node { Node next; json value; }
type Roomy { int[][] rows = [[1], [2], [3], [4], [5], [6]]; }
map<int, int> numbers = {};
string ballast = "";
json kept = [];
int dive(int depth) { return dive(depth + 1) + 1; }
int diveWith(string text) { return diveWith(text + "x") + text.length(); }
json doubled(json part, int times) {
    for (int i = 0; i < times; i++) { json pair = [part, part]; part = pair; }
    return part;
}
"""

# Each is the body of a loop over `i` that never ends.
BOMBS = {
    "strings": {
        "doubling": 'ballast = ballast + ballast + "x";',
        "doubling in a template": "ballast = `${ballast}${ballast}x`;",
        "appending": 'ballast += "x".repeat(5000);',
        "many small": "kept.push(`item ${i}`);",
        "many large": 'kept.push("x".repeat(limit / 9));',
        "widening": 'kept.push("x".repeat(limit / 6) + "😀");',
        "upper case": 'kept.push("ΐ".repeat(limit / 17).upper());',
        "lower case": 'kept.push("İ".repeat(limit / 11).lower());',
        "replacing": 'kept.push("a".repeat(limit / 20).replace("a", "😀"));',
        "padding": 'kept.push("".padStart(limit / 12, "😀"));',
        "joining": 'kept.push("x".repeat(4000).split("").join("y".repeat(limit / 12000)));',
        "encoding": 'kept.push(Url.encode(Base64.encode("😀".repeat(limit / 40))));',
        "decoding a URL": 'kept.push(Url.decode("x".repeat(limit / 6) + "%F0%9F%98%80"));',
        "decoding Base64": 'kept.push(Base64.decode("YWFh".repeat(limit / 20) + "8J+YgA=="));',
    },
    "splitting": {
        "into characters": 'kept.push("Ā".repeat(limit / 40).split(""));',
        "into words": 'kept.push("ab ".repeat(limit / 120).split(" "));',
        "into nothing": 'kept.push(",".repeat(limit / 3).split(","));',
        "into lines": 'kept.push("ab\\r\\n".repeat(limit / 120).lines());',
        "keeping one piece": 'kept.push(`a,${"x".repeat(1500)}`.split(",")[1]);',
        "taking one piece out": 'kept.push(`a,${"x".repeat(1500)}`.split(",").pop());',
        "by a pattern": 'kept.push(Regex.split(",", ("x".repeat(99) + ",").repeat(limit / 400)));',
        "into groups": 'kept.push(Regex.findAll("(((a{500})))", "a".repeat(limit / 3)));',
    },
    "parsing": {
        "arrays": 'kept.push(Json.parse(`[${"[],".repeat(limit / 9)}0]`));',
        "objects": 'kept.push(Json.parse(`[${`{"a":1},`.repeat(limit / 24)}0]`));',
        "numbers": 'kept.push(Json.parse(`[${"1.5,".repeat(limit / 40)}0]`));',
        "strings": 'kept.push(Json.parse(`[${`"Ā",`.repeat(limit / 40)}0]`));',
        "escapes": 'kept.push(Json.parse(`"${"x".repeat(limit / 6)}\\\\ud83d\\\\ude00"`));',
        "keeping a key": 'kept.push(Json.parse(`{"${"k".repeat(9000)}": 1}`).keys()[0]);',
        "keeping a part": 'kept.push(Json.parse(`[[["${"x".repeat(9000)}"]]]`)[0][0]);',
        "cells": 'kept.push(Csv.rows("ab,".repeat(limit / 9)));',
        "rows": 'kept.push(Csv.parse("a,b,c,d\\n" + "10,20,30,40\\n".repeat(limit / 36)));',
    },
    "containers": {
        "numbers": "kept.push(i * 1000003);",
        "arrays": "kept.push([i]);",
        "slices": 'kept.push(("x".repeat(limit / 400).split("")).slice(1));',
        "a linked list": "Node node = { next: null, value: kept }; kept = node;",
        "cycles": 'json ring = ["x".repeat(limit / 50)]; ring.push(ring); '
        'if (i % 20 == 0) { kept.push("x".repeat(limit / 20)); }',
        "emptied arrays": 'string[] all = "x".repeat(3000).split(""); '
        "while (i % 500 == 0 && all.length() > 0) { all.pop(); } kept.push(all);",
    },
    "keys": {
        "one object": "if (i == 0) { kept = {}; } kept.setInt(`${i}`, i * 1000003);",
        "long": 'if (i == 0) { kept = {}; } kept.setInt(`${i}${"k".repeat(9000)}`, i);',
        "small objects": "kept.push({ a: i });",
        "emptied objects": "json some = {}; "
        "for (int k = 0; k < 90; k++) { some.setInt(`${k}`, k); } "
        "foreach (string key in some.keys()) { some.remove(key); } kept.push(some);",
    },
    "maps": {
        "int keys": "if (i == 0) { kept = numbers; } numbers[i * 1000003]++;",
        "entries": "numbers[i] = i; kept.push(numbers.entries());",
        "groups": 'kept.push("x".repeat(limit / 900).split("").map((x, n) => n).groupBy(n => n));',
        "defaults": 'kept.push(Json.parse(`[${"{},".repeat(limit / 2000)}{}]`) as Roomy[]);',
    },
    "queries": {
        "flattening": 'var all = "x".repeat(9000).split(""); kept.push(all.flatMap(x => all));',
        "chunks": 'kept.push("x".repeat(limit / 100).split("").chunks(1));',
        "replacing": 'ballast = "x".repeat(limit / 9); '
        'kept.push(Regex.replace("a", "aaaa", groups => ballast));',
    },
    "printing": {
        "shared parts": 'kept.push(`${doubled(["x".repeat(300)], 60)}`);',
        "as JSON": 'kept.push(Json.stringify(doubled(["\\u0001".repeat(99)], 400)));',
        "as CSV": 'kept.push(Csv.stringify([["\\"".repeat(limit / 5), "😀"]]));',
        "as an error": 'try { throw "😀".repeat(limit / 11); } catch (e) { kept.push(e); }',
        "as the result": 'return doubled(["😀".repeat(300)], 60);',
    },
    "frames": {
        "bare": "dive(0);",
        "holding strings": 'diveWith("x".repeat(1000));',
    },
    "yields": {
        "short": "yield i;",
        "wide": 'yield `${"x".repeat(20000)}😀`;',
    },
    "replies": {
        "endless": "kept.push(Http.get(`${url}endless`));",
        "compressed": "kept.push(Http.get(`${url}compressed`));",
        "widening": "kept.push(Http.get(`${url}widening?${limit / 5}`));",
        "control characters": "kept.push(Http.get(`${url}controls?${limit / 5}`));",
        "as JSON": "kept.push(Http.getJson(`${url}arrays?${limit / 9}`));",
        "many": "Http.get(`${url}widening?${limit / 50}`); "
        'if (i % 10 == 0) { kept.push("x".repeat(limit / 20)); }',
        "a large file": "kept.push(File.read(path));",
    },
}
NAMES = [f"{kind}: {name}" for kind, bombs in BOMBS.items() for name in bombs]
HARMLESS = "none"

# Every other limit is off, so that `max_memory` stands alone.
OTHERS = ("instructions", "output", "depth", "registers", "object_size", "collection_size", "time")


def source(name):
    kind, _, which = name.partition(": ")
    body = "return i;" if name == HARMLESS else BOMBS[kind][which]
    loop = f"for (int i = 0; true; i++) {{ {body} }}"
    return f"{PRELUDE}main(int limit, string url, string path) {{ {loop} }}"


def run(name, limit, mode):
    limits = nox.Limits(max_memory=limit, **{f"max_{other}": 0 for other in OTHERS})
    # A handler could defer the run, so every reply is also kept for a recording.
    runtime = nox.Runtime(limits=limits, mode=mode, permissions=lambda request: nox.Granted())
    with Server() as server, tempfile.TemporaryDirectory() as folder:
        server.routes |= ROUTES
        path = Path(folder, "large")
        with path.open("wb") as file:
            file.write(b"text" * 100)
            file.truncate(limit * 4)
        return runtime.run(source(name), {"limit": limit, "url": server.url(), "path": str(path)})


def _stream(handler, piece, first=b"", last=b""):
    """As many of `piece` as the query says, without holding them all."""
    count = int(handler.path.partition("?")[2] or sys.maxsize)
    handler.begin()
    handler.wfile.write(first)
    for start in range(0, count, 1 << 14):
        handler.wfile.write(piece * min(1 << 14, count - start))
    handler.wfile.write(last)


def _compressed(handler):
    handler.begin(headers={"content-encoding": "deflate"})
    packer = zlib.compressobj()
    while True:
        handler.wfile.write(packer.compress(b"x" * (1 << 20)))


ROUTES = {
    "/endless": lambda handler: _stream(handler, b"x"),
    "/compressed": _compressed,
    "/widening": lambda handler: _stream(handler, b"x", last="😀".encode()),
    "/controls": lambda handler: _stream(handler, b"\x1b"),
    "/arrays": lambda handler: _stream(handler, b"[],", b"[", b"0]"),
}

if __name__ == "__main__":
    result = run(sys.argv[1], int(sys.argv[2]), sys.argv[3])
    print(result.error.type if result.error else "a result")
