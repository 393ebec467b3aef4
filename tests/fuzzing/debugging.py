"""However a person wanders through a run, it ends as a plain one does, and does nothing twice."""

import asyncio
import os
import zlib
from contextlib import chdir, suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import nox
from nox.debug import Debugger, EvaluationError, Reason
from nox.host.blocking import drive
from nox.host.context import NOBODY, Handlers
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.permissions.consent import doubled
from nox.recording.stored import RecordedRun
from tests.fuzzing.programs import generate

PLUGIN = nox.Module("Errands")
EFFECTS = [
    "yield count++;",
    "yield count++;",
    'File.append("log", `${count++} `);',
    'File.append("log", "x");',
    'File.append(`log${count % 3}`, "some longer text ");',
    'yield File.read("log").length();',
    'File.write("other", `${count}`); File.delete("other");',
    'yield File.exists("log");',
    'text += File.list(".").length().toString().repeat(200);',
    'yield Regex.test("a+", text);',
    'yield Env.get("NOX_NEVER_SET") == null;',
    "if (Math.random() < 2 && Date.now() > 0) { count += 2; }",
    "count = 10 / (count % 3);",
    "Errands.twice();",
    "count += deep(count % 5);",
]
LIMITS = {
    "max_instructions": (1, 400),
    "max_statements": (1, 60),
    "max_loop_iterations": (1, 10),
    "max_host_calls": (1, 6),
    "max_output": (1, 20),
    "max_depth": (1, 4),
    "max_file_read": (1, 20),
    "max_file_write": (1, 30),
    "max_object_size": (1, 600),
    "max_allocated": (1, 20_000),
}
MOVES = ["resume", "step_into", "step_over", "step_out", "step_instruction"] * 2
MOVES += ["step_back", "step_back_instruction", "resume_backwards"]
CHANGES = ["count += 7", "text += `${Math.random()}${Date.now()}`", "i1 = 1", "count = 1 / 0"]
KEYS = [*"ccsnoitNpSICbbudfv?jk1234OWza", "enter", "tab", "escape", "escape", "ctrl+c"]
KEYS += ["left_square_bracket", "right_square_bracket", "less_than_sign", "greater_than_sign"]


@PLUGIN.function(capabilities=["errand.run"])
def twice(context: nox.PluginContext) -> None:
    for turn in range(2):
        context.request("errand.run", turn=turn)
        with open("errands", "a") as file:
            file.write(str(turn))
        context.emit("done")
        context.charge(20)


def source(seed):
    random = Random(seed)
    if seed % 4 == 0:  # Any kind of code, with a write for each of its yields.
        return generate(seed, 2).replace("yield ", 'File.append("log", "x"); yield ')

    def block(depth):
        return "{\n" + "\n".join(statement(depth) for _ in range(random.randint(1, 4))) + "\n}"

    def statement(depth):
        if not depth or random.random() < 0.6:
            return random.choice(EFFECTS)
        if random.random() < 0.4:
            turn = f"i{depth}"
            return f"for (int {turn} = 0; {turn} < 3; {turn}++) {block(depth - 1)}"
        caught = random.choice(["", "", "SecurityError", "QuotaExceededError"])
        return f"try {block(depth - 1)} catch ({caught} e) {block(0)}"

    return (
        'int count = 0;\nstring text = "";\n'
        + random.choice(["", "", 'boolean was = File.exists("log");\n'])
        + 'int deep(int n) {\nif (n > 0) { return deep(n - 1); }\nFile.append("log", "d");\n'
        + f"return 1;\n}}\nmain() {{\n{block(2)[1:-1]}{block(2)[1:-1]}return count;\n}}\n"
    )


class Case:
    """A program, its limits, and a host whose answers depend only on what it is asked."""

    def __init__(self, seed):
        self.seed, self.random, self.source = seed, Random(seed), source(seed)
        tight = self.random.sample(sorted(LIMITS), self.random.randint(0, 2))
        self.limits = {"max_time": 0, "max_instructions": 4_000, "max_allocated": 1 << 20}
        self.limits |= {name: self.random.randint(*LIMITS[name]) for name in tight}
        self.answered = []

    def allows(self, request):
        if isinstance(request, nox.ResourceRequest):
            about = f"{request.kind} {request.limit}"
            is_modest = request.limit < 5 * LIMITS.get(request.kind, (0, 0))[1]
        else:
            about, is_modest = f"{request.capability} {request.resource}", True
        about = about.replace(os.getcwd(), "")
        self.answered.append(about)
        return is_modest and zlib.crc32(f"{self.seed} {about}".encode()) % 8 > 0

    def answer(self, request):
        if not self.allows(request):
            return nox.Denied("the user said no")
        is_limit = isinstance(request, nox.ResourceRequest)
        return nox.Extended(doubled(request)) if is_limit else nox.Granted()

    def compare(self, debugged):
        """`debugged` runs it to its end, and gives the result and the yields."""
        plain, wandering = self._observed(self._plain), self._observed(debugged)
        assert wandering == plain, f"\n{wandering}\n{plain}"
        return plain[0][0] if plain[0] else "a result"

    def _plain(self):
        runtime = nox.Runtime(
            modules=[PLUGIN],
            limits=nox.Limits(**self.limits),
            permissions=self.answer,
            resources=self.answer,
            mode="interpreted",
        )
        result = runtime.run(self.source, seed=self.seed)
        return result, result.yields

    def _observed(self, run):
        self.answered = []
        with TemporaryDirectory() as folder, chdir(folder):
            result, yields = run()
            files = {path.name: path.read_text() for path in Path().iterdir()}
        error = result.error and (result.error.type, result.error.message)
        count = result.usage.instructions
        return error, result.value, result.tripped, count, list(yields), files, self.answered


def commands(seed):
    """The engine, under random commands and a host that often puts its answer off."""
    case = Case(seed)
    random, told = case.random, []

    def answer(request):
        return nox.Deferred() if random.random() < 0.4 else case.answer(request)

    def wander():
        program = nox.Runtime(modules=[PLUGIN]).compile(case.source)._compiled
        settings = Settings(nox.Limits(**case.limits), seed=seed)
        debugger = Debugger(program, settings, {}, Handlers(told.append, answer, answer))
        debugger.start()
        for _ in range(random.randint(0, 60)):
            if random.random() < 0.1:
                _meddle(debugger, random)
            stop = getattr(debugger, random.choice(MOVES))()
            assert stop.reason is not Reason.STUCK or "deferred" in stop.message, stop
        debugger.breakpoints.remove(*debugger.breakpoints)
        debugger.watchpoints.remove(*debugger.watchpoints)
        while not (stop := debugger.resume()).result:
            assert "deferred" in stop.message, stop
        assert debugger.output() == told
        return stop.result, told

    return case.compare(wander)


def _meddle(debugger, random):
    file = debugger.sources[-1]
    line = random.randint(1, file.line_count)
    try:
        terms = ([None, "count++ % 2 == 0"], [None, None, "% 2"], [None, None, "{count}"])
        debugger.breakpoints.add(file, line, *map(random.choice, terms))
        if random.random() < 0.5:
            debugger.catch_up()
        _look_at_a_value(debugger, random)
        debugger.evaluate("deep(2)", debugger.stack()[0])
    except EvaluationError:
        debugger.run_to(file, line)
    if random.random() < 0.3:
        debugger.pause()


def _look_at_a_value(debugger, random):
    items = debugger.globals(debugger.sources[-1]) + debugger.stack()[0].variables()
    item = random.choice(items or [debugger.evaluate("1", debugger.stack()[0])])
    while item.size and random.random() < 0.7:
        item = random.choice(item.members())
    if random.random() < 0.5:
        debugger.watchpoints.add(debugger.watchpoint_on(item))
    else:
        debugger.go_to_origin(item)
        while debugger.followed and random.random() < 0.6:
            debugger.go_to_earlier_origin()
    if random.random() < 0.3:
        debugger.go_to(random.randint(0, debugger.marks().length))


def changes(seed):
    """A run that is changed here and there replays from its recording as it last went."""
    case = Case(seed | 1)
    random, runtime = case.random, nox.Runtime(modules=[PLUGIN])
    settings = Settings(nox.Limits(**case.limits), seed=random.choice([None, seed]))
    with TemporaryDirectory() as folder, chdir(folder):
        program, context = (
            runtime.compile(case.source)._compiled,
            Handlers(None, *[case.answer] * 2),
        )
        debugger = Debugger(program, settings, {}, context)
        debugger.start()
        for _ in range(random.randint(0, 40)):
            with suppress(EvaluationError):
                if random.random() < 0.1:
                    _meddle(debugger, random)
                if random.random() < 0.3:
                    debugger.execute(random.choice(CHANGES), random.choice(debugger.stack()))
            stop = getattr(debugger, random.choice(MOVES))()
            assert stop.reason is not Reason.STUCK, stop
        while not (stop := debugger.resume()).result:
            assert stop.reason is not Reason.STUCK, stop
    run = RecordedRun(nox.Recording(stop.result.recording.to_json()), [PLUGIN])
    with Sandbox(run.bundle, Settings(run.limits, seed=run.seed)) as sandbox:
        sandbox.record(is_wanted=False).replay(run)
        again = drive(sandbox.run(run.arguments), NOBODY)
    assert (again.yields, again.value) == (debugger.output(), stop.result.value)
    assert again.usage.instructions == stop.result.usage.instructions
    return "changed" if run.changes else "unchanged"


def keys(seed):
    """The whole application, under random keys that often come several at once."""
    case = Case(seed | 1)  # The larger programs ask too often for this.
    return case.compare(lambda: asyncio.run(_press_keys(case)))


def keys_source(seed):
    return source(seed | 1)


async def _press_keys(case):
    from tests.support.piloting import debugging

    random = case.random
    options = {"modules": [PLUGIN], "size": (80, 24), "seed": case.seed}
    async with debugging(case.source, **options, **case.limits) as person:
        debugger = person.main.debugger

        async def answer():
            await person.press("y" if case.allows(person.requests[-1]) else "D")

        for _ in range(random.randint(5, 25)):
            person.send(*random.choices(KEYS, k=random.choice([1, 1, 2, 5])))
            await person.settle()
            if person.is_asked and random.random() < 0.6:
                await answer()
        debugger.breakpoints.remove(*debugger.breakpoints)
        debugger.watchpoints.remove(*debugger.watchpoints)
        while person.app.screen is not person.main or not person.main.view.stop.result:
            await (answer() if person.is_asked else person.press("escape", "c"))
        return person.main.view.stop.result, debugger.output()
