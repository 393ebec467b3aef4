"""A rule that is accepted holds, however it was given."""

import os
from itertools import permutations

import pytest

import nox
from tests.support.hosting import attempts, refusal, run


@pytest.fixture
def writer(write):
    return write("a.nox", 'main(string note = "") { File.write("w.txt", note); }')


@pytest.mark.parametrize(
    "words",
    [
        "--allow-env --deny-file=w.txt",
        "--max-time --file-read-only",
        "--audit-log --deny-file w.txt",
        "--note --deny-file=w.txt",
        "--note --max-instructions=1",
    ],
)
def test_a_safeguard_is_never_taken_for_a_value(words, writer, cli):
    outcome = cli("run", writer, "--allow-file=.", *words.split())

    assert (outcome.code, os.path.exists("w.txt")) == (2, False)
    assert "={1}`".format(*words.split()) in outcome.err


def test_a_value_may_still_start_with_dashes(writer, cli):
    assert cli("run", writer, "--allow-all", "--allow-env=--x", "--note=--deny-file=.").code == 0
    assert cli("run", writer, "--allow-all", "--", "--note", "--deny-file=.").code == 0


def test_a_later_cap_does_not_loosen_an_earlier_one(writer, cli):
    caps = ["--file-max-bytes=2", "--file-max-bytes=9"]

    assert "2 bytes" in cli("run", writer, "--allow-all", *caps, "--note=abc").err


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("run a.nox --allow-net", "Did you mean `--allow-http`?"),
        ("run --allow-read=. a.nox", "Did you mean `--allow-file-read`?"),
        ("run --allow-run a.nox", "can never start a program"),
        ("test a.nox --record t.json", "`--record` is an option of `nox run`"),
        ("check --allow-all a.nox", "is an option of `nox run`, `nox test`"),
        ("run a.nox -- --allow-all", "go before `--`"),
        ("test a.nox -- --deny-file=.", "go before `--`"),
    ],
)
def test_a_misplaced_option_is_told_where_it_belongs(words, hint, writer, cli):
    outcome = cli(*words.split())

    assert outcome.code == 2
    assert hint in outcome.err


def test_the_home_folder_means_the_same_from_python(write, folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder))
    write("private/key", "x")
    read = 'File.read("private/key");'

    assert refusal(read, nox.Policy([nox.Allow("*"), nox.Deny("file", "~/private")])) == "deny_rule"
    assert run(read, nox.Policy([nox.Allow("file", "~")])).ok
    assert run(read, lambda _: nox.FileGrant(allowed_directories=["~/private"])).ok


@pytest.mark.parametrize(
    ("capability", "target", "cause"),
    [
        ("file", "data\temp\new", "control character"),
        ("env", "A\tB", "control character"),
        ("file", "*.key", "not a pattern"),
        ("file", "data/key,other", "takes no list"),
        ("file", "data\\key", "separated by `/`"),
        ("file", "data/key ", "blank"),
        ("file", "$HOME/data", "not expanded"),
        ("file", "$HOME/new", "not expanded"),
        ("file", "{data,other}", "not a pattern"),
        ("file", "dat?", "not a pattern"),
        ("file", "file:///data", "not a URL"),
        ("env", "$HOME", "has no"),
        ("env", "AWS_*", "not a pattern"),
        ("env", "A,B", "one target"),
        ("http", "a.test,b.test", "one target"),
        ("http", "127.1", "written in full"),
    ],
)
def test_a_denial_that_would_deny_nothing_is_refused(
    capability, target, cause, write, folder, monkeypatch
):
    monkeypatch.setenv("HOME", str(folder))
    write("data/key", "")
    spelt = target.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n")
    write("p.toml", f'format = 1\n[[deny]]\ncapability = "{capability}"\ntarget = "{spelt}"')

    with pytest.raises(ValueError, match=cause):
        nox.Deny(capability, target)
    with pytest.raises(ValueError, match=cause):
        nox.Policy.load("p.toml")


@pytest.mark.parametrize("name", ["a\tb", "*", "a,b", "a\\b"])
def test_an_oddly_named_file_can_still_be_denied(name, write):
    policy = nox.Policy([nox.Allow("*"), nox.Deny("file", write(name, ""))])
    source = "main(string name) { File.read(name); }"

    assert nox.Runtime(permissions=policy).run(source, {"name": name}).error.type == "SecurityError"


@pytest.mark.parametrize(
    ("moment", "is_allowed"),
    [
        ("9999-12-31T23:59:59-05:00", True),
        ("9999-12-31", True),
        ("0001-01-01T00:00:00+05:00", False),
    ],
)
def test_a_rule_may_expire_at_either_end_of_the_calendar(moment, is_allowed, write):
    text = f'format = 1\n[[allow]]\ncapability = "env"\nexpires = {moment}'

    assert run('Env.get("A");', nox.Policy.load(write("p.toml", text))).ok == is_allowed


def in_every_order(rules, *calls):
    (answers,) = {
        " ".join(run(attempts(*calls), nox.Policy(each)).yields) for each in permutations(rules)
    }
    return answers


def test_a_cap_binds_only_its_own_rule(write):
    write("data/six", "123456")
    write("data/one", "1")
    small = nox.Allow("file.read", "data", constraints=nox.FileGrant(max_bytes=2))
    once = nox.Allow("file.read", "data", uses=1)
    six, one = 'File.read("data/six")', 'File.read("data/one")'

    assert in_every_order([small, nox.Allow("file.read", "data")], six) == "yes"
    assert in_every_order([small, once], one, one, six, six, one) == "yes yes yes no yes"


def test_the_order_of_rules_does_not_matter_for_a_reply_or_an_address(server):
    get = f'Http.get("{server.serve("/", "123456").replace("127.0.0.1", "localhost")}")'
    small = nox.Allow("http", "localhost", constraints=nox.HttpGrant(max_response_size=2))

    assert in_every_order([small], get) == "no"
    assert in_every_order([small, nox.Allow("http", "localhost")], get) == "yes"
    assert in_every_order([nox.Allow("http", "*"), nox.Allow("http")], get) == "yes"
