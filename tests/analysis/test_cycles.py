import pytest

import nox


@pytest.mark.parametrize(
    ("body", "can"),
    [
        ("n.next = n;", True),
        ("(all[0]) = n;", True),
        ("j.self = j;", True),
        ("all.push(n);", True),
        ("all.insert(0, n);", True),
        ('j.setJson("a", j);', True),
        ("j.push([j]);", True),
        ('n.next = null; j.text = "a"; j.setInt("a", 1); n = { next: n }; all.pop();', False),
    ],
)
def test_only_storing_a_container_can_make_one(body, can):
    source = f"type N {{ N next; }} main(N n, N[] all, json j) {{ {body} }}"
    assert nox.Runtime().compile(source)._compiled.can_make_cycles is can
