"""Reading a stopped debugger."""


def line(debugger):
    return debugger.stack()[0].location.line


def lines(debugger, command, times):
    """The line reached after each of several commands."""
    return [(command(), line(debugger))[1] for _ in range(times)]


def variables(debugger, level=0):
    return {each.name: each.text for each in debugger.stack()[level].variables()}


def state(debugger):
    """All that a person can see."""
    frames = [
        (frame.name, frame.pc, frame.primitives(), frame.references()) for frame in debugger.stack()
    ]
    globals_ = [each.text for source in debugger.sources for each in debugger.globals(source)]
    return debugger.instructions, frames, globals_, debugger.output(), debugger.decisions()
