"""Every operation asks, each time, with a typed request; and what each answer means."""

import os
from pathlib import Path

import pytest

import nox
from tests.support.hosting import Asked, refusal, run, value_of

pytestmark = pytest.mark.usefixtures("each_isolation")

FILE_CALLS = {
    'File.read("a")': (nox.FileRead, "file.read"),
    'File.write("a", "x")': (nox.FileWrite, "file.write"),
    'File.append("a", "x")': (nox.FileAppend, "file.append"),
    'File.delete("a")': (nox.FileDelete, "file.delete"),
    'File.list("a")': (nox.FileList, "file.list"),
    'File.metadata("a")': (nox.FileMetadata, "file.metadata"),
    'File.exists("a")': (nox.FileMetadata, "file.metadata"),
    'File.createDir("a")': (nox.FileCreateDirectory, "file.create_dir"),
}
HTTP_CALLS = {
    "Http.get(URL)": nox.HttpGet,
    "Http.getJson(URL)": nox.HttpGet,
    'Http.post(URL, "{}")': nox.HttpPost,
    'Http.put(URL, "{}")': nox.HttpPut,
    "Http.delete(URL)": nox.HttpDelete,
    'Http.request("PATCH", URL, {}, "{}")': nox.HttpPatch,
    'Http.request("HEAD", URL)': nox.HttpHead,
}


@pytest.mark.parametrize("call", FILE_CALLS)
def test_a_file_call_asks_and_a_denial_touches_nothing(call, folder, write):
    kind, capability = FILE_CALLS[call]
    write("a", "old")
    asked = Asked(nox.Denied("not today"))

    error = run(f"{call};", asked).error

    assert asked == [kind(str(folder / "a"))]
    assert error.type == "SecurityError"
    assert error.message == f'Permission denied for {capability} of "a": not today.'
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"a": "old"}


@pytest.mark.parametrize("call", HTTP_CALLS)
def test_an_http_call_asks_and_a_denial_sends_nothing(call, server):
    asked = Asked(nox.Denied())

    assert refusal(call.replace("URL", f'"{server.url()}"') + ";", asked) == "not_allowed"

    [request] = asked
    assert (type(request), request.url) == (HTTP_CALLS[call], server.url())
    assert (request.content_type is not None) == ('"{}"' in call)
    assert server.received == []


def test_the_environment_is_asked_for(monkeypatch):
    monkeypatch.setenv("NOX_COLOUR", "green")
    asked = Asked()

    values = value_of('[Env.get("NOX_COLOUR"), Env.system("file.separator")]', asked)

    assert values == ["green", os.sep]
    assert asked == [nox.EnvReadVar("NOX_COLOUR"), nox.EnvSystemInfo("file.separator")]


def test_an_env_grant_lists_names():
    grant = Asked(nox.EnvGrant(allowed_var_names=["NOX_UNSET"]))

    assert value_of('Env.get("NOX_UNSET") == null', grant) is True
    assert refusal('Env.get("HOME");', grant) == "allowed_var_names"


def test_it_asks_each_time_and_says_where(write):
    write("a", "")
    asked = Asked()

    run('File.read("a");\nFile.read("a");', asked)

    assert [request.location.to_json()["line"] for request in asked] == [1, 2]


def failing(request):
    raise RuntimeError("the host's secret")


@pytest.mark.parametrize(
    "handler",
    [
        None,
        failing,
        lambda request: None,
        lambda request: True,
        lambda request: "yes",
        lambda request: nox.Granted,
        lambda request: nox.HttpGrant(),
        lambda request: nox.EnvGrant(),
        lambda request: nox.PluginGrant(),
        lambda request: nox.Extended(10),
    ],
)
def test_anything_but_a_fitting_grant_denies(handler, folder):
    error = run('File.write("a", "x");', handler).error

    assert error.type == "SecurityError"
    assert "secret" not in error.message
    assert not Path("a").exists()


def test_a_denial_does_not_tell_the_script_where_it_runs(folder):
    result = run('try { File.read("../a"); } catch (SecurityError e) { return e; }')

    assert "../a" in result.value
    assert str(folder.parent) not in result.value


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: nox.FileGrant(allowed_directories="data"), "allowed_directories"),
        (lambda: nox.FileGrant(allowed_directories=[""]), "allowed_directories"),
        (lambda: nox.FileGrant(max_bytes=-1), "max_bytes"),
        (lambda: nox.FileGrant(read_only="no"), "read_only"),
        (lambda: nox.HttpGrant(allowed_domains=["https://a.test/"]), "allowed_domains"),
        (lambda: nox.HttpGrant(allowed_ports=[70000]), "allowed_ports"),
        (lambda: nox.EnvGrant(allowed_var_names="HOME"), "allowed_var_names"),
    ],
)
def test_a_slip_in_a_grant_is_named_and_cannot_widen_it(make, named):
    with pytest.raises((TypeError, ValueError), match=named):
        make()


def test_an_empty_list_allows_nothing(write):
    write("a", "")

    assert refusal('File.read("a");', Asked(nox.FileGrant(allowed_directories=[])))
    assert refusal('File.read("a");', Asked(nox.FileGrant(allowed_extensions=[])))
    assert refusal('Env.get("A");', Asked(nox.EnvGrant(allowed_var_names=[])))


def test_runs_of_one_program_share_nothing():
    runtime = nox.Runtime()
    program = runtime.compile("int[] seen = []; main() { seen.push(1); return seen; }")

    runtime.run(program).data.append(5)

    assert runtime.run(program).data == [1]
