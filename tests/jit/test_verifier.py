import pytest

import nox
from nox.jit import compiler
from nox.jit.helpers import CALLABLE, READABLE
from nox.jit.verifier import Rejected, verified
from tests.support.tiers import TIER_LOG, agreed

GOOD = """\
def bind(fuel, purse, f0):
 def run(p0, r0, stack):
  nonlocal fuel
  while True:
   if p0 < 0:
    break
   if (fuel := fuel - 3) < 0:
    raise Leave
   p0 = len(r0) - 1
   continue
  s1 = 9
  while p0 < s1:
   e1 = s1 if s1 - p0 <= 100 else p0 + 100
   if (fuel := fuel - (e1 - p0) * 2) < 0:
    raise Leave
   for p0 in range(p0, e1, 1):
    p1 = p0
   p0 = e1
  if (fuel := fuel - 5) < 0:
   raise Leave
  p0 = f0(p0, r0, stack[0])
  return p0
"""
LOOP_CHARGE = "   if (fuel := fuel - 3) < 0:\n    raise Leave\n"
CALL_CHARGE = "  if (fuel := fuel - 5) < 0:\n   raise Leave\n"


def test_the_untouched_source_passes():
    assert verified(GOOD, CALLABLE, READABLE).body[0].name == "bind"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("len(r0)", "r0.__class__", "Attribute"),
        ("len(r0)", "r0.pop()", "Call"),
        ("len(r0)", "r0()", "unknown name"),
        ("len(r0)", "eval(r0)", "unknown name"),
        ("len(r0)", "__builtins__", "unknown name"),
        ("len(r0)", "f0", "unknown name"),
        ("len(r0)", "type(r0, r0, r0)", "class"),
        ("len(r0)", "len(*r0)", "Starred"),
        ("len(r0)", '"text"', "text"),
        ("len(r0)", 'f"{r0:{r0}}"', "FormattedValue"),
        ("len(r0)", "9 ** p0", "Pow"),
        ("len(r0)", "(lambda: 0)", "Lambda"),
        ("len(r0)", "[p0 for p0 in r0]", "ListComp"),
        ("len(r0)", "(fuel := 99)", "assigned"),
        ("p1 = p0", "import os", "Import"),
        ("p1 = p0", "global len", "Global"),
        ("p1 = p0", "stack = r0", "assigned"),
        ("p1 = p0", "fuel += 2", "loop without"),
        ("p1 = p0", "fuel += p0", "assigned"),
        ("p1 = p0", "go = p0", "assigned"),
        ("p1 = p0", "raise r0", "Raise"),
        (LOOP_CHARGE, "", "loop without"),
        ("fuel - 3", "fuel - 0", "loop without"),
        ("fuel - 3) < 0", "fuel - 3) < -99", "fuel"),
        ("    break", "    continue", "loop without"),
        ("while True", "while r0", "loop without"),
        ("* 2) < 0", "* 0) < 0", "loop without"),
        ("range(p0, e1, 1)", "range(p0, s1, 1)", "loop without"),
        (CALL_CHARGE, "", "call without"),
        (
            CALL_CHARGE,
            "  if r0:\n" + CALL_CHARGE.replace("  ", "   ", 1).replace("\n ", "\n  "),
            "call without",
        ),
        ("stack[0]", "stack", "down the stack"),
        ("  return p0", "  fuel += 6\n  return p0", "makes fuel"),
        ("  return p0", "  pass", "off its end"),
        ("stack):", "stack=len(0)):", "heading"),
        ("stack):", "len):", "heading"),
        (" def run", " @len\n def run", "heading"),
        ("  nonlocal fuel\n", "", "fuel"),
        ("def bind", "import os\ndef bind", "one function"),
        ("return p0", "return (", "not Python"),
    ],
)
def test_tampered_source_is_refused(old, new, cause):
    assert old in GOOD
    with pytest.raises(Rejected, match=cause):
        verified(GOOD.replace(old, new), CALLABLE, READABLE)


def test_what_the_emitter_gets_wrong_stays_interpreted_and_is_reported(monkeypatch, caplog):
    def faulty(*arguments):
        listing = emit(*arguments)
        return listing._replace(source=listing.source.replace("return", "return ().a or"))

    emit = compiler.emit
    monkeypatch.setattr(compiler, "emit", faulty)
    monkeypatch.setattr(TIER_LOG, "handlers", [])
    source = "int wrong() { return 7; } main() { return wrong(); }"
    assert nox.Runtime(mode="compiled").run(source).value == "7"
    assert "Attribute" in caplog.text


@pytest.mark.parametrize("part", ["${j.a}", "${i}", "${s}-", "${0.5}"])
def test_a_template_of_many_parts_is_compiled(part):
    setting = 'json j = { a: 1 }; string s = "s";'
    turn = f"s = `{part * 40}`.substring(0, 1);"
    result = agreed(f"main() {{ {setting} for (int i = 0; i < 9; i++) {{ {turn} }} }}")
    assert result.usage.compiled_instructions > result.usage.instructions / 2
