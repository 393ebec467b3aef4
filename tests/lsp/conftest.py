import pytest_asyncio

from tests.support.editing import Editor


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shared_editor(tmp_path_factory):
    async with Editor.started(tmp_path_factory.mktemp("root").resolve()) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="module")
async def editor(shared_editor, tmp_path):
    """A client of the real server, on a folder of its own whose name needs escaping."""
    async with shared_editor.working_in(tmp_path.resolve() / "my été 100%25"):
        yield shared_editor
