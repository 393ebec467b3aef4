"""The one form of a path that is judged and opened, and the files that no script may change."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import nox
from nox.permissions.paths import windows_form
from tests.support.hosting import Asked, attempts, refusal, run
from tests.support.processes import environment

NOBODY = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")


def all_but(*denied):
    return nox.Policy([nox.Allow("*"), *denied])


@pytest.mark.parametrize("spelling", ["loop//{}/secret/key", "loop/../secret/key", "a/key", "loop"])
@pytest.mark.parametrize("call", ['read("{}")', 'write("{}", "")', 'list("{}")', 'delete("{}/x")'])
def test_a_path_through_a_ring_of_links_is_a_file_error(spelling, call, write, folder):
    write("secret/key", "the secret")
    os.symlink("loop", "loop")
    os.symlink(f"loop//{folder}/secret", "a")

    result = run(
        f"File.{call.format(spelling.format(folder))};", all_but(nox.Deny("file", "secret"))
    )

    assert result.error.type == "FileError"
    assert Path("secret/key").read_text() == "the secret"


def test_a_ring_is_not_shown_to_a_script_that_may_not_look(folder):
    os.symlink("loop", "loop")

    assert refusal('File.read("loop/x");') == "not_allowed"
    assert run('return File.exists("loop/x");', all_but()).data is False


def test_an_import_through_a_ring_is_refused(write, folder, cli):
    write("../outside.nox", "int n() { return 1; }")
    os.symlink("loop", "loop")
    os.symlink("../outside.nox", "link.nox")

    outcome = cli("run", write("a.nox", 'import "loop/../link.nox" as m; main() { m.n(); }'))

    assert "symbolic links" in outcome.err


def test_a_denied_file_is_denied_by_any_name(write):
    os.link(write("secret", "x"), "twin")

    assert refusal('File.read("twin");', all_but(nox.Deny("file", "secret"))) == "deny_rule"


@pytest.mark.parametrize(("saved", "denied"), [("\u00e9", "e\u0301"), ("e\u0301", "\u00e9")])
def test_a_denial_holds_however_its_accents_are_encoded(write, saved, denied):
    write(saved, "x")

    assert refusal(f'File.read("{saved}");', all_but(nox.Deny("file", denied))) == "deny_rule"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows the environment as a file")
def test_a_denied_variable_cannot_be_read_from_proc():
    body = 'File.read("/proc/self/environ");'
    only_one = nox.Policy([nox.Allow("*")], restrictions=[nox.EnvGrant(["LANG"])])

    assert refusal(body, all_but(nox.Deny("env", "TOKEN"))) == "deny_rule"
    assert refusal(body, only_one) == "allowed_var_names"


@pytest.mark.parametrize("flag", ["--policy-file", "--audit-log", "--deny-file"])
def test_every_link_and_folder_on_the_way_to_a_protected_file_stays(flag, write, cli):
    write("real/own.toml", "format = 1")
    os.makedirs("work/empty")
    os.symlink("../real", "work/second")
    os.symlink("second", "work/conf")
    os.symlink("../real", "work/other")
    calls = [f'File.delete("work/{name}")' for name in ("conf", "second", "empty", "other")]
    script = write("a.nox", f"main() {{ {attempts(*calls)} }}")

    outcome = cli("run", script, "--allow-all", f"{flag}=work/empty/../conf/own.toml")

    assert outcome.out.split() == ["no", "no", "no", "yes"]


def test_a_python_host_has_its_files_protected_too(write):
    policy = nox.Policy.load(write("p.toml", 'format = 1\n[[allow]]\ncapability = "*"'))
    calls = attempts('File.write("p.toml", "")', 'File.delete("log")', 'File.read("p.toml")')

    result = nox.Runtime(permissions=policy, audit_log="log").run(f"main() {{ {calls} }}")

    assert result.yields == ["no", "no", "yes"]


def test_a_policy_and_a_log_behind_a_link_and_dots_are_where_the_system_finds_them(write, cli):
    write("far/p.toml", 'format = 1\n[[deny]]\ncapability = "file"\ntarget = "key"')
    write("far/inner/x", "")
    os.symlink("far/inner", "link")
    script = write("a.nox", 'main() { File.exists("far/key"); }')

    outcome = cli(
        "run", script, "--allow-all", "--policy-file=link/../p.toml", "--audit-log=link/../log"
    )

    assert "a rule denies it" in outcome.err
    assert "denied" in Path("far/log").read_text()


@as_root
def test_a_written_file_keeps_its_owner_and_a_hard_link_keeps_the_old_text(write):
    os.link(write("theirs", "old"), "twin")
    os.chown("theirs", NOBODY, NOBODY)
    os.chmod("theirs", 0o640)

    assert run('File.write("theirs", "new");', Asked()).ok

    status = os.stat("theirs")
    assert (status.st_uid, status.st_gid, status.st_mode & 0o7777) == (NOBODY, NOBODY, 0o640)
    assert (Path("theirs").read_text(), Path("twin").read_text()) == ("new", "old")


def test_a_folder_that_cannot_be_listed_is_passed_through_without_o_path():
    """As on macOS."""
    code = f"""import os, sys
vars(os).pop("O_PATH", None)
import nox
runtime = nox.Runtime(permissions=lambda _: nox.Granted())
source = 'main(string p) {{ File.write(p, File.read(p) + "!"); return File.read(p); }}'
runtime.run(source, {{"p": "missing"}})
if os.geteuid() == 0:
    os.seteuid({NOBODY})
result = runtime.run(source, {{"p": sys.argv[1]}})
print(result.error or result.value)"""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "inner", "note")
        file.parent.mkdir()
        file.write_text("text")
        for path, mode in ((file, 0o666), (file.parent, 0o333), (scratch, 0o311)):
            os.chmod(path, mode)
        output = subprocess.check_output([sys.executable, "-c", code, file], env=environment())

    assert output == b"text!\n"


class TestWindowsForm:
    @pytest.mark.parametrize(
        "spelling",
        [
            r"C:\work\secret\key",
            r"\\?\C:\work\secret\key",
            r"\\.\C:\work\secret\key",
            r"\??\C:\work\secret\key",
            "//?/C:/work/secret/key",
            r"\work\other\..\secret\.\key",
            r"secret. \key.",
            r"C:secret//key",
        ],
    )
    def test_each_spelling_gives_the_one_form(self, spelling):
        assert windows_form(spelling, r"C:\work") == r"C:\work\secret\key"

    @pytest.mark.parametrize("start", [r"\\host\share", r"\\?\UNC\host\share", "//host/share/.."])
    def test_a_share_is_judged_by_its_name(self, start):
        assert windows_form(start + r"\a", r"C:\work") == r"\\host\share\a"

    @pytest.mark.parametrize(
        "spelling",
        [
            r"key::$DATA",
            r"\\localhost\C$\work\key",
            r"\\?\Volume{1}\work",
            r"\\?\GLOBALROOT\Device\HarddiskVolume1\key",
            r"\\.\pipe\name",
            r"\??\Global\C:\key",
            r"D:key",
            r"secret\.. \key",
            "nul.txt",
            "COM1",
        ],
    )
    def test_what_no_rule_could_be_compared_with_is_refused(self, spelling):
        with pytest.raises(OSError, match="it "):
            windows_form(spelling, r"C:\work")
