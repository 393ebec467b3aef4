"""Does through the gateway what a model would: searches, checks a script, and runs it.

    python samples/hosts/gateway/agent.py

It needs the extra `mcp`, and Node.js for the two servers, which work on a copy of this folder.
Reading is allowed. You are asked about each of the two writes.
"""

import asyncio
import shutil
import sys
import tempfile
from pathlib import Path

from mcp import Client, StdioServerParameters, types

HERE = Path(__file__).parent


async def ask(context, form):
    answer = await asyncio.to_thread(input, f"\n{form.message}\nAllow it? (y/n): ")
    return types.ElicitResult(action="accept" if answer.strip() == "y" else "decline", content={})


async def main(work):
    flags = ["--tools", str(HERE / "mcp.json"), "--allow-eval", "--allow-read-only-tools"]
    gateway = StdioServerParameters(
        command=sys.executable, args=["-m", "nox", "mcp", *flags], env={"WORK": str(work)}
    )
    source = (HERE / "unpaid.nox").read_text(encoding="utf-8")
    async with Client(gateway, elicitation_callback=ask) as client:
        for tool, arguments in [
            ("nox_search", {"query": "open nodes"}),
            ("nox_check", {"source": source}),
            ("nox_run", {"source": source}),
        ]:
            result = await client.call_tool(tool, arguments)
            print(f"\n== {tool}", *(each.text for each in result.content), sep="\n")
    print("\n== Afterwards")
    print("Files:", *sorted(path.name for path in (work / "files").iterdir()))
    print("Marked as late:", (work / "memory.jsonl").read_text(encoding="utf-8").count("Pays late"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(main(shutil.copytree(HERE, Path(folder).resolve() / "work")))
