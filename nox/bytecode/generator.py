"""A checked program without errors to verified bytecode."""

from nox.analysis import problems
from nox.analysis.model import CheckedProgram, Function, Module, Variable
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Assembler
from nox.bytecode.code import FunctionCode, GlobalName, ProgramCode
from nox.bytecode.expressions import Expressions, Numbering
from nox.bytecode.functions import function_code
from nox.bytecode.verifier import verify
from nox.library.types import NULL
from nox.syntax import tree
from nox.syntax.recursion import with_room

INITIALISER_NAME = "<globals>"


def generate(program: CheckedProgram) -> ProgramCode | None:
    """None if a function is too large for the machine, which is added to the diagnostics."""
    numbering, main = numbering_of(program), program.entry.main
    functions, variables = numbering.functions, numbering.globals
    codes = [generate_function(function, numbering) for function in functions]
    codes += [generate_initialiser(each, numbering) for each in program.modules if each.globals]
    if program.has_errors:
        return None
    code = ProgramCode(
        codes,
        [global_name(each) for each in variables],
        initialisers=list(range(len(functions), len(codes))),
        main=numbering.functions[main] if main else None,
    )
    verify(code)
    return code


def numbering_of(program: CheckedProgram) -> Numbering:
    modules, main = program.modules, program.entry.main
    functions = [function for module in modules for function in module.functions.values()]
    functions += [main] if main else []
    variables = [variable for module in modules for variable in module.globals.values()]
    return Numbering(  # The modules of a session share their tables.
        {function: number for number, function in enumerate(dict.fromkeys(functions))},
        {variable: number for number, variable in enumerate(dict.fromkeys(variables))},
    )


def global_name(variable: Variable) -> GlobalName:
    return GlobalName(variable.name, variable.type, variable.module.file.source)


def generate_function(function: Function, numbering: Numbering) -> FunctionCode:
    module = function.module
    code = with_room(lambda: function_code(_start(module, numbering), function))
    return _within_registers(code, module, function.identifier)


def generate_initialiser(module: Module, numbering: Numbering) -> FunctionCode:
    declarations = module.file.globals

    def attempt() -> FunctionCode:
        expressions = _start(module, numbering)
        assembler = expressions.assembler
        empty = assembler.mark()
        for node in declarations:
            number = numbering.globals[module.variable(node.name)]
            assembler.allow_pause(node)
            assembler.emit(node, op.GSTORE, number, expressions.value(node.value))
            assembler.release(empty)
        assembler.emit(declarations[-1], op.RET, assembler.constant(None, NULL, declarations[-1]))
        return assembler.finish(INITIALISER_NAME, [], 0)

    return _within_registers(with_room(attempt), module, declarations[0].name)


def _start(module: Module, numbering: Numbering) -> Expressions:
    return Expressions(Assembler(module.file.source), module, numbering)


def _within_registers(code: FunctionCode, module: Module, name: tree.Identifier) -> FunctionCode:
    if code.primitives + code.references > op.MOST_REGISTERS:
        module.reporter.report(
            problems.TOO_MANY_REGISTERS, name, name=code.name, limit=op.MOST_REGISTERS
        )
    return code
