"""The tutorial's last part, done as it is written."""

import shlex
from pathlib import Path

from tests.support.pages import FENCE
from tests.support.processes import ROOT
from tests.support.screens import on_screen


def test_the_planted_bug_is_found_and_its_fix_runs_on_the_recording(cli, write):
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    for _, _, info, text in FENCE.findall(page):
        if "file=" in info:
            write(info.partition("file=")[2].split()[0], text)
    blocks = {info: text for _, _, info, text in FENCE.findall(page.partition("## 8.")[2])}

    def follow(transcript):
        command, _, expected = transcript.partition("\n")
        outcome = cli(*shlex.split(command)[2:])
        assert (outcome.code, outcome.out + outcome.err) == (0, expected)

    follow(blocks["console checked"])
    Path("orders.csv").unlink()
    with on_screen("debug", "--replay", "run.json") as screen:
        screen.wait("START").type("c", until="FINISHED")
        screen.type("Oinvoice.discount\r", until=blocks["text"].strip())
        screen.wait("add at invoice.nox:10").wait('"desk"')
    old, new = (line[1:] for line in blocks["diff"].splitlines())
    write("invoice.nox", Path("invoice.nox").read_text().replace(old, new))
    follow(blocks["console"])
    assert Path("invoice.txt").read_text() == "To pay: 762"
