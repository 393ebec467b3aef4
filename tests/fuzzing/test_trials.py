from tests.fuzzing import effects, parallel, paths, rules, stored
from tests.fuzzing.trials import generated, mutated


def test_generated_programs_end_in_a_result_or_a_nox_error():
    endings = set(map(generated, range(40)))

    assert {"a result", "QuotaExceededError", "MemoryLimitError", "StackOverflowError"} <= endings
    assert "CompilationError" not in endings


def test_mutated_source_is_refused_or_run():
    assert {"a result", "CompilationError"} <= set(map(mutated, range(500)))


def test_only_what_the_rules_cover_is_opened():
    assert "some requests allowed" in set(map(paths.trial, range(40)))


def test_rules_mean_the_same_however_they_are_given():
    assert set(map(rules.trial, range(45))) == {"three ways", "any order", "one more flag"}


def test_no_request_is_missing_from_the_report():
    assert "requests within the report" in set(map(effects.trial, range(100)))


def test_damaged_files_are_refused_with_a_message():
    endings = set(map(stored.trial, range(400)))

    assert endings == {"recording used", "recording refused", "policy used", "policy refused"}


def test_calls_that_overlap_end_as_they_would_one_by_one():
    assert {"a result", "SecurityError"} <= set(map(parallel.trial, range(8)))
