"""Rules from Python and from a file."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import nox
from tests.support.hosting import Asked, attempts, refusal, run

FORMAT_1 = Path(__file__).with_name("policy-format-1.toml").read_text(encoding="utf-8")
THREE_NAMES = attempts('Env.get("A")', 'Env.get("B")', 'Env.get("C")')
HOUR = timedelta(hours=1)


@pytest.mark.parametrize("order", [1, -1])
def test_deny_wins_and_only_the_rest_is_asked_for(order):
    rules = [nox.Allow("env", "A"), nox.Allow("env", "B"), nox.Deny("env.read", "B")][::order]
    asked = Asked()

    assert run(THREE_NAMES, nox.Policy(rules)).yields == ["yes", "no", "no"]
    assert run(THREE_NAMES, nox.Policy(rules, otherwise=asked)).yields == ["yes", "no", "yes"]
    assert asked == [nox.EnvReadVar("C")]


def test_a_rule_expires():
    past, future = datetime.now(UTC) - HOUR, datetime.now() + HOUR
    rules = [
        nox.Allow("env", "A", expires=past),
        nox.Allow("env", "B", expires=future),
        nox.Deny("env", "B", expires=past),
        nox.Allow("env", "C"),
        nox.Deny("env", "C", expires=future),
    ]

    assert run(THREE_NAMES, nox.Policy(rules)).yields == ["no", "yes", "no"]
    assert refusal('Env.get("A");', nox.Policy(rules)) == "expired"


def test_a_rule_is_used_up_within_each_run():
    policy = nox.Policy([nox.Allow("env", uses=2)])

    for _ in range(2):
        assert run(THREE_NAMES, policy).yields == ["yes", "yes", "no"]
    assert refusal('while (true) { Env.get("A"); }', policy) == "used_up"


def test_a_rule_whose_constraints_do_not_fit_gives_way_to_one_that_does():
    narrow = nox.Allow("env", constraints=nox.EnvGrant(allowed_var_names=["A"]))

    assert run(THREE_NAMES, nox.Policy([narrow, nox.Allow("env", "C")])).yields == [
        "yes",
        "no",
        "yes",
    ]


def test_restrictions_bind_every_answer(write):
    write("large", "x" * 11)
    asked = Asked(nox.FileGrant(max_bytes=1000))
    policy = nox.Policy(restrictions=[nox.FileGrant(10, read_only=True)], otherwise=asked)

    assert refusal('File.write("new", "");', policy) == "read_only"
    assert asked == []
    assert refusal('File.read("large");', policy) == "max_bytes"


def test_a_denied_folder_cannot_be_reached_through_a_link(write):
    write("secret/key", "")
    Path("shortcut").symlink_to("secret")
    calls = attempts('File.read("shortcut/key")', 'File.read("secret/key")')

    for denied in ("secret", "shortcut"):
        assert run(calls, nox.Policy([nox.Allow("*"), nox.Deny("file", denied)])).yields == [
            "no",
            "no",
        ]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: nox.Allow("file.raed"), "Did you mean `file.read`"),
        (lambda: nox.Allow("file", ""), "cannot be empty"),
        (lambda: nox.Allow("*", "data"), "one family"),
        (lambda: nox.Allow("http", "https://a.test"), "is not a host"),
        (lambda: nox.Allow("file", constraints=nox.HttpGrant()), "own family"),
        (lambda: nox.Allow("env", uses=0), "`uses`"),
        (lambda: nox.Deny("env", expires="tomorrow"), "`expires`"),
        (lambda: nox.Policy(["file"]), "`rules`"),
    ],
)
def test_a_wrong_rule_is_refused(make, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        make()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_format_1_opens_whole(encoding, line_end, write, folder):
    policy = nox.Policy.load(write("etc/p.toml", FORMAT_1.replace("\n", line_end).encode(encoding)))

    etc = folder / "etc"
    assert policy.limits == nox.Limits(max_instructions=2_000_000, max_time=90, max_memory=64 << 20)
    assert policy.restrictions == (
        nox.HttpGrant(https_only=True),
        nox.FileGrant(allowed_extensions=[".csv", ".txt"]),
    )
    assert [(str(rule), getattr(rule, "constraints", None)) for rule in policy.rules] == [
        (
            f"allow file.list,file.read {etc}/data",
            nox.FileGrant(1024, allowed_directories=[etc / "data/public"], read_only=True),
        ),
        (
            f"allow file.write {etc}/report.txt",
            nox.FileGrant(rewritten_path=etc / "out/report.txt"),
        ),
        ("allow http.get *.example.com", nox.HttpGrant(2 << 20, 5000, ["api.example.com"], [443])),
        ("allow env", nox.EnvGrant(["LANG"])),
        ("allow plugin game:save", None),
        (f"deny file {etc}/data/public/private.csv", None),
        ("deny *", None),
    ]
    assert policy.rules[1].uses == 1
    assert policy.rules[2].expires == datetime(2999, 1, 1, tzinfo=UTC)
    assert policy.rules[-1].has_expired


def test_a_file_and_flags_add_up_and_a_flag_sets_a_limit_last(cli, write):
    text = 'format = 1\nlimits.max_host_calls = 1\n[[allow]]\ncapability = "env"\ntarget = "A"'
    words = ["run", write("a.nox", f"main() {{ {THREE_NAMES} }}"), "--allow-env=C"]
    words += ["--policy-file", write("p.toml", text)]

    assert "QuotaExceededError" in cli(*words).err
    assert cli(*words, "--max-host-calls=3").out.split() == ["yes", "no", "yes"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "must start with `format = 1`"),
        ("format = 2", "Upgrade Nox"),
        ("format = 1\n[[alow]]", "Did you mean `allow`"),
        ("format = 1\n[allow]", "double brackets"),
        ("format = 1\n[[allow]]", "needs a `capability`"),
        ('format = 1\n[[allow]]\ncapability = "file"\ntargte = "a"', "Did you mean `target`"),
        ('format = 1\n[[allow]]\ncapability = "file"\ntarget = ["a"]', "one string"),
        ('format = 1\n[[allow]]\ncapability = "file"\nhttps_only = true', "only to a rule about"),
        ('format = 1\n[[deny]]\ncapability = "file"\nuses = 1', "no key `uses`"),
        ('format = 1\n[[deny]]\ncapability = "file"\nexpires = "soon"', "`expires`"),
        ("format = 1\n[limits]\nmax_time = -1", "`max_time` cannot be negative"),
        ("format = 1\n[limits]\nmax_tiem = 1", "Did you mean `max_time`"),
        ("format = 1\nlimits = 3", "must be a table"),
        ("format = 1\n[[allow]\n", "line 2"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("#" * (2 << 20), "larger than"),
        (b"format = 1 # \xe9", "Save it as UTF-8"),
    ],
    ids=lambda each: repr(each[-30:]),
)
def test_a_file_that_is_not_understood_runs_nothing(text, cause, cli, write):
    outcome = cli("run", write("a.nox", "main() { yield 1; }"), "--policy-file", write("p", text))

    assert (outcome.code, outcome.out) == (2, "")
    assert "`p`" in outcome.err
    assert cause in outcome.err
