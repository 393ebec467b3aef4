"""The debugger's interface under Textual's pilot, read as a person would read it."""

import asyncio
import time
from contextlib import asynccontextmanager

from textual.events import Key

import nox
from nox.debug import Debugger
from nox.host.context import Handlers
from nox.host.settings import Settings
from nox_tui.app import DebugApp
from nox_tui.dialogs import QuestionDialog
from nox_tui.questions import Questions
from tests.support.processes import PATIENCE


class Person:
    def __init__(self, pilot, requests):
        self.requests = requests  # That the run has made, the latest last.
        self.pilot, self.app, self.main = pilot, pilot.app, pilot.app.main
        self.panes = self.main.panes

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.strips)

    @property
    def is_asked(self):
        return isinstance(self.app.screen, QuestionDialog)

    def read(self, widget):
        x, y, width, height = widget.content_region
        rows = (strip.crop(x, x + width).text.rstrip() for strip in self.strips[y : y + height])
        return "\n".join(rows)

    async def until(self, wanted):
        is_there = wanted if callable(wanted) else lambda: wanted in self.text
        deadline = time.monotonic() + PATIENCE
        while not is_there():
            assert time.monotonic() < deadline, f"{wanted!r} never came:\n{self.text}"
            await asyncio.sleep(0.01)

    async def settle(self):
        """Until the run has stopped or asks a question, and the screen shows that."""
        for _ in range(2):  # A key may open a dialog, or a dialog may pass a key on.
            await self.pilot.pause(0)
            await self.until(lambda: not self.main.runner.is_busy or self.is_asked)
        await self.pilot.pause(0)
        await self.app.screen.wait_for_refresh()

    def send(self, *keys):
        """The pilot's own `press` waits for an idle process, which a running script never is."""
        for key in keys:
            self.app.post_message(Key(key, key if len(key) == 1 else None))

    async def press(self, *keys):
        for key in keys:
            self.send(key)
            await self.settle()

    async def enter(self, key, text):
        self.send(key, *text)
        await self.press("enter")

    async def choose(self, label):
        """In a dialog, by the arrows."""
        rows = [str(row.content) for row in self.app.screen.query(".choice")]
        position = next(at for at, row in enumerate(rows) if label in row)
        await self.press(*["down"] * (position + 1), "enter")

    async def click(self, text, shift=0):
        y, row = next((y, row) for y, row in enumerate(self.text.split("\n")) if text in row)
        await self.pilot.click(offset=(row.index(text) + shift, y))
        await self.settle()


@asynccontextmanager
async def debugging(source, *, size=(140, 40), args=None, modules=(), seed=None, **limits):
    runtime, questions, requests = nox.Runtime(modules=modules), Questions(), []
    program = runtime.compile(source) if isinstance(source, str) else runtime.load(source)

    def decide(request):
        requests.append(request)
        return questions.decide(request)

    settings = Settings(nox.Limits(**limits), seed=seed)
    debugger = Debugger(program._compiled, settings, args or {}, Handlers(None, decide, decide))
    async with DebugApp(debugger, questions).run_test(size=size) as pilot:
        person = Person(pilot, requests)
        await person.until(lambda: "START" in person.text or person.is_asked)
        yield person
