from tests.fuzzing.trials import generated, mutated


def test_generated_programs_end_in_a_result_or_a_nox_error():
    endings = set(map(generated, range(40)))

    assert {"a result", "QuotaExceededError", "MemoryLimitError", "StackOverflowError"} <= endings
    assert "CompilationError" not in endings


def test_mutated_source_is_refused_or_run():
    assert {"a result", "CompilationError"} <= set(map(mutated, range(500)))
