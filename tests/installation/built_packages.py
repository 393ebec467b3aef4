"""`make test-dist`: what `make dist` has built, each in a new environment. It downloads."""

import subprocess
import tarfile
import venv
from zipfile import ZipFile

import pytest

from tests.support.processes import ROOT, environment, run_process

PACKAGES = ("nox/", "nox_lsp/", "nox_tui/")
SDIST, PURE, NATIVE = "*.tar.gz", "*-py3-none-any.whl", "*-cp3*.whl"


def built(pattern):
    (path,) = ROOT.glob(f"dist/nox_sandbox{pattern}")
    return path


@pytest.fixture(scope="module")
def tracked():
    return set(subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines())


def test_the_sdist_holds_the_repository_and_nothing_else(tracked):
    with tarfile.open(built(SDIST)) as sdist:
        assert {name.partition("/")[2] for name in sdist.getnames()} ^ tracked == {"PKG-INFO"}


@pytest.mark.parametrize(("pattern", "compiled"), [(PURE, []), (NATIVE, ["nox/vm/native/_joined"])])
def test_a_wheel_holds_the_packages_and_at_most_the_loop(tracked, pattern, compiled):
    with ZipFile(built(pattern)) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    odd = held ^ {name for name in tracked if name.startswith(PACKAGES)}

    assert [name.partition(".")[0] for name in odd] == compiled


@pytest.mark.parametrize(
    ("pattern", "engine"), [(SDIST, "pure Python"), (PURE, "pure Python"), (NATIVE, "native")]
)
def test_each_installs_with_no_compiler_and_runs(tmp_path, pattern, engine):
    venv.create(tmp_path, symlinks=True, with_pip=True)
    installing = [tmp_path / "bin/pip", "install", "--quiet", "--no-compile", built(pattern)]
    subprocess.run(installing, env=environment(PYTHONPATH="", CC="false"), check=True)

    def output(*words):
        return run_process(*words, command=[tmp_path / "bin/nox"], PYTHONPATH="").stdout.decode()

    assert f"Engine: {engine}" in output("--version", "--verbose")
    assert "Hello, Ada" in output("run", ROOT / "samples/hello.nox", "--name", "Ada")
