import sys

import pytest

import nox
from tests.support.workers import BACK_DOOR, nursery_running

collect_ignore_glob = [] if sys.platform == "linux" else ["*.py"]


@pytest.fixture(scope="module")
def faulty():
    """Makes runtimes whose workers run the Python that is given to `inside`."""
    with nursery_running(BACK_DOOR), nox.Runtime(isolation="process") as keeper:
        assert keeper.run("main() {}").ok
        yield lambda **options: nox.Runtime(isolation="process", **options)


@pytest.fixture
def inside(faulty):
    def run(code, runtime=None, **options):
        source = 'main(string code) { yield "before"; return Url.decode(code); }'
        return (runtime or faulty(**options)).run(source, {"code": code})

    return run
