"""An MCP server on stdio that starts at once, needs no SDK, and misbehaves on request.

Its arguments are words: `pages` lists one tool a page, `endless` never ends its list, `mute` never
answers, `crash` ends at once, `strict` ends at a request that it does not know, `banner` first
prints what is no message, `deep` adds tools with odd schemas and notes, and `many=N` adds N plain
ones. Each call is appended to the file that `CALLS` names.
"""

import json
import os
import sys
import threading
import time

WORDS = sys.argv[1:]
STRING, INTEGER = {"type": "string"}, {"type": "integer"}


def record(optional=(), **members):
    required = [name for name in members if name not in optional]
    return {"type": "object", "properties": members, "required": required}


ORDER = record(
    ["note"],
    id=INTEGER,
    status={"enum": ["open", "paid"]},
    note=STRING,
    lines={"type": "array", "items": record(sku=STRING, price={"type": "number"})},
) | {"title": "Order"}
TOOLS = [
    {
        "name": "get_order",
        "description": "Fetches one order by its number.",
        "inputSchema": record(id=INTEGER | {"description": "As on the invoice."}),
        "outputSchema": ORDER,
        "annotations": {"readOnlyHint": True},
    },
    {
        "name": "set_status",
        "description": "Changes the status of an order.",
        "inputSchema": record(["note"], id=INTEGER, status={"enum": ["open", "paid"]}, note=STRING),
    },
    {"name": "wait", "inputSchema": record(ms=INTEGER), "outputSchema": record(result=INTEGER)},
    {"name": "misbehave", "inputSchema": record(how=STRING), "outputSchema": record(id=INTEGER)},
    {
        "name": "read_env",
        "description": f"Uses {os.environ.get('TOKEN')}.",
        "inputSchema": record(),
    },
]
TOOLS += [
    {
        "name": f"find_item_{number}",
        "description": f"Looks for an item on shelf{number}, and tells where it is and its price.",
        "inputSchema": record(["limit"], query=STRING, limit=INTEGER),
        "outputSchema": record(items={"type": "array", "items": record(name=STRING, at=INTEGER)}),
    }
    for word in WORDS
    if word.startswith("many=")
    for number in range(int(word[5:]))
]
if "deep" in WORDS:
    TOOLS.append({"name": "deep", "inputSchema": record(a="DEEP")})
    TOOLS += [{"name": "odd", "inputSchema": {"allOf": [record(a=INTEGER)]}}, {"name": "bare"}, {}]
    TOOLS.append({"name": "noted", "description": 5, "icons": [{}], "annotations": {"title": []}})
_writing = threading.Lock()


def send(number, **outcome):
    text = json.dumps({"jsonrpc": "2.0", "id": number, **outcome})
    deep = '{"type": "object", "properties": {"a": ' * 3000 + "{}" + "}}" * 3000
    with _writing:
        sys.stdout.write(text.replace('"DEEP"', deep) + "\n")
        sys.stdout.flush()


def text(words, **more):
    return {"content": [{"type": "text", "text": words}], **more}


def data(value):
    return text(json.dumps(value), structuredContent=value)


def call(name, given):
    if name == "get_order" and given["id"] > 0:
        return data({"id": given["id"], "status": "open", "lines": [{"sku": "a", "price": 2}]})
    if name == "get_order":
        return text("There is no such order.", isError=True)
    if name == "wait":
        time.sleep(given["ms"] / 1000)
        return data({"result": given["ms"]})
    if name == "read_env":
        return text(f"{os.environ.get('TOKEN')} {os.environ.get('MODE')}")
    if name != "misbehave":
        return text(json.dumps(given))
    while given["how"] == "flood":
        sys.stdout.write("x" * (1 << 20))
    return {
        "die": lambda: os._exit(3),
        "hang": lambda: time.sleep(600),
        "type": lambda: data({"id": "seven"}),
        "missing": lambda: data({}),
        "text": lambda: text("7"),
        "deep": lambda: {"content": [], "structuredContent": {"id": 1, "more": "DEEP"}},
        "malformed": list,
        "large": lambda: data({"id": 1, "more": "x" * 3_000_000}),
        "escape": lambda: text("\x1b[2Jgone", isError=True),
        "leak": lambda: text(f"Bad token {os.environ.get('TOKEN')}", isError=True),
    }[given["how"]]()


def listing(cursor):
    if "endless" in WORDS:
        return {"tools": [], "nextCursor": "again"}
    if "pages" not in WORDS:
        return {"tools": TOOLS}
    more = {"nextCursor": str(cursor + 1)} if cursor + 1 < len(TOOLS) else {}
    return {"tools": [TOOLS[cursor]], **more}


def answer_call(number, params):
    send(number, result=call(params["name"], params["arguments"]))


def serve():
    if "crash" in WORDS:
        sys.exit(f"Error: the token {os.environ.get('TOKEN')} has expired")
    if "banner" in WORDS:
        print(f"Listening, with {os.environ.get('TOKEN')}", flush=True)
    for line in sys.stdin:
        message = json.loads(line)
        number, method, params = message.get("id"), message["method"], message.get("params") or {}
        if number is None or "mute" in WORDS:
            continue
        if method == "initialize":
            about = {"capabilities": {"tools": {}}, "serverInfo": {"name": "shop", "version": "1"}}
            send(number, result={"protocolVersion": params["protocolVersion"], **about})
        elif method == "tools/list":
            cursor = params.get("cursor", "0")
            send(number, result=listing(int(cursor) if cursor.isdigit() else 0))
        elif method == "tools/call":
            with open(os.environ.get("CALLS", os.devnull), "a") as log:
                log.write(f"{params['name']} {json.dumps(params['arguments'])}\n")
            threading.Thread(target=answer_call, args=(number, params), daemon=True).start()
        elif "strict" in WORDS:
            sys.exit("Expected `initialize`.")
        else:
            send(number, error={"code": -32601, "message": "No such method."})
    os._exit(0)


if __name__ == "__main__":
    serve()
