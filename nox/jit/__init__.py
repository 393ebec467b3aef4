"""The compiled tier: hot bytecode as Python functions. No script can tell it from the interpreter.

Compiled code does only what is sure to succeed. At anything else (an error, a limit, the host, the
end of a slice) it *leaves*: its frames become the machine's, and the interpreter goes on from the
first instruction that has had no effect. So guards, errors and suspension exist in one place only.

    tier, machine       when to compile, enter and give up; all that a short run imports
    runner, stack       entering, with a run's fuel and depth
    exits               leaving, in terms that any back end can use
    flow, structure     blocks; loops and branches
    ranges, facts       what is known of each register
    aliasing            which typed reads can find a value of another type
    fuel                where instructions are paid for
    emitter, writer     Python source, and where each of its lines leaves to
    translation/        what each opcode becomes
    verifier            what that source may contain, checked with no knowledge of the above
    cache, units        source kept by content; source made ready to call
"""
