"""Trees to a checked program: names, types, control flow and effects.

It goes on past errors, and leaves a model that tools can query. It knows nothing of bytecode.
"""

from nox.analysis.loading import Loader, SourceFile, load_modules
from nox.analysis.model import CheckedProgram, Module
from nox.library import STANDARD_LIBRARY
from nox.library.registry import Registry
from nox.syntax.recursion import with_room


def analyse(
    entry: SourceFile,
    loader: Loader,
    *,
    max_ast_depth: int = 0,
    max_source_size: int = 0,
    library: Registry = STANDARD_LIBRARY,
) -> CheckedProgram:
    """Read, parse and check a file and all that it imports. A limit of 0 is off."""
    from nox.analysis.declarations import check_module  # A host with workers never checks.

    parsed = load_modules(entry, loader, max_ast_depth, max_source_size)

    def check_all() -> CheckedProgram:
        modules: dict[str, Module] = {}
        for each in parsed:
            imported = {node: modules.get(key) for node, key in each.imported_keys.items()}
            modules[each.key] = check_module(each, imported, library)
        return CheckedProgram(list(modules.values()))

    program = with_room(check_all)
    if any(header.key == "permission" for header in program.entry.file.headers):
        from nox.analysis.effects import check_permission_headers

        check_permission_headers(program, library)
    return program
