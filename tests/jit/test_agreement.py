"""The two tiers must give the same output, error, location and instruction count."""

import pytest

import nox
from nox.jit import machine, tier
from tests.fuzzing.programs import generate
from tests.support.tiers import agreed, compiled

SMALL = [
    """int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
    main() { for (int i = 0; i < 5; i++) { yield fib(i); } return fib(5); }""",
    """main() {
        int[] all = [];
        for (int i = 1; i <= 12; i += 2) { if (i % 3 == 0) { all.push(i); } else { all.push(-i); } }
        int total = 0;
        foreach (int n in all) { if (n == 9) { continue; } if (n < -9) { break; } total += n; }
        foreach (string c in "aé😀") { total += c.length(); }
        for (int i = all.length() - 1; i >= 0; i--) { total = total * 3 + all[i]; }
        return total;
    }""",
    """string log = "";
    int risky(int n, int by = 2) { log += `${n}`; return 12 / (n - by); }
    main() {
        int total = 0;
        try {
            while (total < 40 && log != null || total == 41) {
                try { total += risky(total % 4) + 9; } catch (e) { total++; }
            }
        } catch (QuotaExceededError e) { for (int i = 0; i < 3; i++) { yield total; } }
        return log;
    }""",
]


@pytest.mark.parametrize("source", [*SMALL, *(generate(seed, 2) for seed in (3, 14, 15))])
def test_at_every_fuel_limit(source):
    program = compiled(source)
    whole = agreed(program, max_instructions=400).usage.instructions
    runs = [agreed(program, max_instructions=limit) for limit in range(1, whole + 2)]
    assert sum(each.usage.compiled_instructions > 0 for each in runs) > len(runs) * 0.8


def extending():
    asked = []

    def extend(request):
        asked.append(request)
        return nox.Extended(request.limit + 97) if len(asked) < 40 else nox.Denied("enough")

    def decide(request):
        asked.append(request)
        return nox.Granted() if len(asked) % 2 else nox.Denied("not now")

    return {"resources": extend, "permissions": decide}


@pytest.mark.parametrize("first_seed", range(0, 60, 10))
def test_generated_programs(first_seed, folder, monkeypatch):
    usages = []
    for seed in range(first_seed, first_seed + 10):
        program = compiled(generate(seed, 3 + seed % 10))
        monkeypatch.setattr(machine, "_LONG_SLICE", 100_000)
        usages.append(agreed(program, max_instructions=5_000, max_allocated="4MB").usage)
        agreed(program, max_instructions=5_000, max_allocated=4_000 + seed * 211, max_depth=5)
        monkeypatch.setattr(machine, "_LONG_SLICE", 23 + seed)
        agreed(program, handlers=extending, max_instructions=50, max_allocated="4MB")
    ran = sum(each.compiled_instructions for each in usages)
    assert ran > sum(each.instructions for each in usages) / 4


@pytest.mark.parametrize(
    "body",
    [
        *(f"yield a {sign} b;" for sign in ("+", "-", "*", "/", "%", "<<", ">>", ">>>")),
        *(f"yield (a * b + 1) {sign} (b - a);" for sign in ("/", "%", "&", ">>", ">>>", "<")),
        "yield (a * 31 + b) % 1000003; yield (a + b) / 2; yield -a; yield ~a * 2;",
        "yield (a * b).toDouble(); yield `${a * b}`; yield [a + b];",
        "int[] xs = [1, 2, 3]; yield xs[a * b + 1];",
        "int[] xs = [1, 2, 3]; xs[a + b] = a * b; yield xs;",
        "if (a >= 0 && b > 0) { yield a + b; yield a % b; } else if (a < b) { yield a - b; }",
        "int n = 0; for (int i = a; i <= b; i++) { if (n++ > 3) { break; } yield i; }",
        "int n = 0; for (int i = a; i < b; i += 3) { if (n++ > 3) { break; } yield i; }",
        "int n = 0; for (int i = a; i >= b; i -= 2) { if (n++ > 3) { break; } yield i; }",
        "int n = a; for (int i = 0; i < 5; i++) { n++; } yield n;",
        "int n = a & 2305843009213693951; for (int i = 0; i < 5; i++) { n += n + 1; } yield n;",
        "double x = a; yield x / b; yield Math.sqrt(x); yield (x * b).toInt(); yield Math.log(x);",
        "double x = a; yield Math.min(x * 0, -0.0); yield Math.max(x / b, 1.0);",
        'yield "abc".charAt(a);',
        'yield "abé".substring(a); yield "abc".substring(a, b);',
    ],
)
def test_at_the_edges_of_int(body):
    # Each yield leaves, so they are gathered to keep the arithmetic in compiled code.
    first, *rest = body.split("yield ")
    gathering = first + "".join("log += `${" + each.replace(";", "} `;", 1) for each in rest)
    result = agreed(f"""
        string log = "";
        void attempt(int a, int b) {{ try {{ {gathering} }} catch (e) {{ log += e; }} }}
        main() {{
            int most = 9223372036854775807;
            int[] edges = [0, 1, -1, 2, -7, 64, 1073741824, 3037000500, most, most - 1, -most - 1];
            foreach (int a in edges) {{ foreach (int b in edges) {{ attempt(a, b); }} }}
            return log;
        }}""")
    assert result.usage.compiled_instructions > result.usage.instructions / 3


@pytest.fixture(autouse=True)
def persistent(monkeypatch):
    """These programs leave so often that the tier would otherwise give up on them."""
    monkeypatch.setattr(tier, "_TRUST", 10**9)
    monkeypatch.setattr(tier, "_MOST_SAVED", 10**9)


@pytest.mark.parametrize(
    "change",
    [
        'json j = p; j.n = "text";',
        'json j = p; j[`${"n"}`] = 1.5;',
        "json j = p; j.x = 2;",
        'json j = p; j.remove("n");',
        'json j = p; j.setString("n", "text");',
        'json j = p; j.inner = { n: "text" };',
        'json j = p; j.items = ["text"];',
        'json j = p.items; j[0] = "text";',
        "json j = p.items; j.push(0.5);",
        'json[] wide = all; wide[0] = { n: "text" };',
        "json j = p; Other other = j as Other; other.n = 0.5;",
        "json j = p.items; double[] reals = j as double[]; reals[0] = 0.5;",
        'json j = { o: p }; Other none = null; j.getObject("o", none).n = 0.5;',
        'all[0] = Json.parse(`{"n": 1, "x": 2, "items": [], "inner": null}`) as P;',
    ],
)
def test_a_value_changed_through_another_view_is_noticed(change):
    result = agreed(f"""
        type P {{ int n; double x; int[] items; P inner; }}
        type Other {{ double n; }}
        string read(P[] all) {{
            int total = all[0].n * 2;
            foreach (int item in all[0].items) {{ total += item * 2; }}
            if (all[0].inner != null) {{ total += all[0].inner.n * 2; }}
            return `${{total}} ${{all[0].x.toString()}}`;
        }}
        main() {{
            P p = {{ n: 1, x: 0.5, items: [3], inner: null }};
            P[] all = [p];
            yield read(all);
            {change}
            return read(all);
        }}""")
    assert result.usage.compiled_instructions > 20
    assert result.value.endswith(" 2.0") if result.ok else result.error.type == "TypeError"


def test_an_argument_of_main_is_not_trusted_to_hold_doubles():
    source = "type P { double x; } main(P p, double[] xs) { return [p.x, xs[0]]; }"
    assert agreed(source, {"p": {"x": 1}, "xs": [2]}).value == "[1.0,2.0]"


@pytest.mark.parametrize(
    "body",
    [
        "foreach (int n in xs) { if (xs.length() < 9) { xs.push(n); } total += n; }",
        "foreach (int n in xs) { xs.pop(); xs.pop(); yield n; xs.push(7); xs.push(8); }",
        "for (int i = 0; i < xs.length(); i++) { if (i < 5) { xs.push(i); } total++; }",
        "for (int i = 0; i < xs.length(); i++) { shrink(xs); total++; }",
        "for (int i = 0; i < limit; i++) { limit--; total++; }",
        "for (int i = 0; i < 9; i++) { i += total % 2; total++; }",
        "int i = 0; while (i < 7) { total += i; i++; } total *= i;",
        "int n = 8; for (int i = 0; i < n - total; i++) { total++; }",
    ],
)
def test_a_loop_whose_bound_or_array_changes(body):
    result = agreed(f"""
        int limit = 9;
        void shrink(int[] xs) {{ xs.pop(); }}
        main() {{ int[] xs = [1, 2, 3]; int total = 0; {body} return `${{total}} ${{xs}}`; }}""")
    assert result.ok
    assert result.usage.compiled_instructions > 10


def test_a_long_literal_is_charged_alike():
    fields = ", ".join(f"f{n}: i" for n in range(70))
    declared = " ".join(f"int f{n};" for n in range(70))
    source = f"""type Wide {{ {declared} }}
        main() {{
            for (int i = 0; i < 999; i++) {{ Wide w = {{ {fields} }}; int[] a = [{"i," * 70}]; }}
        }}"""
    result = agreed(source, max_allocated="1MB")
    assert result.error.type == "MemoryLimitError"
    assert result.usage.compiled_instructions > 1_000
