"""Generated rules mean the same however they are given, and in whatever order."""

import io
import json
import os
import tempfile
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from random import Random
from unittest.mock import patch

import nox
from nox.cli import flags, main
from tests.support.hosting import attempts

FILES = {"data/small.txt": "1", "data/large.csv": "123456", "home/key": "1234", "a b/c,d": "12"}
PATHS = [*FILES, "data", "./data/", "data/../home", "link", "link/small.txt", "~", "~/key", "."]
NAMES = ["A", "B", "os.name"]
CALLS = [
    *(f'File.read("{name}")' for name in FILES),
    *(f'File.write("{name}", "{text}")' for name, text in FILES.items()),
    *['File.list("data")', 'File.exists("home/key")', 'File.delete("data/none")'],
    *['Env.get("A")', 'Env.get("B")', 'Env.system("os.name")'],
]
SOURCE = f'main(string note = "", boolean loud = false) {{ {attempts(*CALLS * 2)} }}'
TARGETED = [
    (option, capabilities)
    for option, capabilities in flags.RULES.items()
    if option.placeholder in ("PATH", "NAME", "PROP")
]
RESTRICTIONS = [["--file-max-bytes", "2"], ["--file-read-only"], ["--allow-file-ext", ".txt"]]
ANY_OPTION = [
    *(option.name for option in (*flags.RULES, *flags.RESTRICTIONS, *flags.LIMIT_OPTIONS)),
    *["--", "--note", "--loud", "--record", "--audit-log", "--import-root", "--seed", "-a"],
    *["--file-max-bytes=100", "--allow-file=.", "--allow-env=A,B", "--args", "--policy-file"],
]


def trial(seed):
    random = Random(seed)
    check = random.choice([_three_ways, _any_order, _one_more_flag])
    with _scratch():
        check(random)
    return check.__name__.strip("_").replace("_", " ")


def _three_ways(random):
    chosen = [_rule(random) for _ in range(random.randint(1, 4))]
    rules = [("deny" if "deny" in option.name else "allow", *rest) for option, *rest in chosen]
    Path("policy.toml").write_text(
        "format = 1\n"
        + "".join(
            f"[[{kind}]]\ncapability = {json.dumps(names)}\ntarget = '{target}'\n"
            for kind, names, target in rules
        )
    )
    made = [getattr(nox, kind.title())(names, target) for kind, names, target in rules]

    as_flags = _at_command_line([f"{option.name}={target}" for option, _, target in chosen])
    assert as_flags == _at_command_line(["--policy-file=policy.toml"]) == _from_python(made), rules


def _any_order(random):
    def allow():
        constraints = nox.FileGrant(
            max_bytes=random.choice([None, 1, 2, 5]),
            read_only=random.random() < 0.3,
            allowed_extensions=random.choice([None, None, [".txt"]]),
            rewritten_path=random.choice([None] * 6 + ["a b/c,d"]),
        )
        capability, uses = random.choice(["file", "file.read"]), random.choice([None, None, 1, 3])
        return nox.Allow(capability, random.choice(PATHS), constraints=constraints, uses=uses)

    rules = [allow() for _ in range(random.randint(2, 5))]
    answers = _from_python(rules)
    assert answers == _from_python(random.sample(rules, len(rules))) == _from_python(rules[::-1])
    if not any(rule.uses or rule.constraints.rewritten_path for rule in rules):
        alone = zip(*(_from_python([rule]) for rule in rules), strict=True)
        assert answers == ["yes" if "yes" in each else "no" for each in alone]


def _one_more_flag(random):
    denials = [[option.name, target] for option, _, target in (_rule(random) for _ in range(9))]
    safeguards = [each for each in denials if "deny" in each[0]] + RESTRICTIONS
    chosen = random.sample(safeguards, random.randint(1, 2))
    groups = [["--allow-all"], *(random.choice([each, ["=".join(each)]]) for each in chosen)]
    before = _at_command_line([word for group in groups for word in group])
    for _ in range(6):
        longer = groups.copy()
        extra = random.choice([name for name in ANY_OPTION if name != "--allow-file-ext"])
        longer.insert(random.randint(0, len(groups)), [extra])
        after = _at_command_line([word for group in longer for word in group])
        assert ("no", "yes") not in zip(before, after, strict=False), longer


def _rule(random):
    option, capabilities = random.choice(TARGETED)
    return option, capabilities, random.choice(PATHS if option.placeholder == "PATH" else NAMES)


def _at_command_line(words):
    _write_files()
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with redirect_stdout(output), redirect_stderr(io.TextIOWrapper(io.BytesIO())):
        main(["run", "--no-prompt", "job.nox", *words])
    return output.buffer.getvalue().decode().split()


def _from_python(rules):
    _write_files()
    return nox.Runtime(permissions=nox.Policy(rules)).run(SOURCE).yields


def _write_files():
    for name, text in (FILES | {"job.nox": SOURCE}).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


@contextmanager
def _scratch():
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.dict(os.environ, HOME=os.path.join(folder, "home")),
    ):
        _write_files()
        os.symlink("data", "link")
        yield
