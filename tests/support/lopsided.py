"""Programs that are small, or quick to run, but lopsided for some analysis of their bytecode."""

from tests.support.long_programs import each

# It has the script's memory measured, and then runs until it is stopped.
PRESSURE = 'while (true) { string waste = "x".repeat(3000000) + "y"; }'


def _nested(n):
    loops = each("while (v# == 0) {", n // 12)
    catches = "catch (e) { }" * (n * 2 // 3)
    body = f"try {{ {'x++;' * n} }} {catches} {PRESSURE}"
    return (
        f"main() {{ int x = 0; {each('int v# = 0;', n // 12)} {loops} {body} {'}' * (n // 12)} }}"
    )


def _chain(n):
    body = f"int x = 0; {'x++;' * min(n * 3, 1900)}"
    links = "".join(
        f"string f{i}() {{ {body} return `${{x}}` + f{i + 1}(); }}" for i in range(n // 7)
    )
    return f'{links} string f{n // 7}() {{ {PRESSURE} return ""; }} main() {{ f0(); }}'


def _hot(setting, turn, before=""):
    return f"{before} main() {{ {setting} while (true) {{ {turn} }} }}"


def _long_field(n):
    name = "f" * (n * 1000)
    setting = f'T t = Json.parse(`{{"${{"f".repeat({len(name)})}}": 1}}`) as T; int x = 0;'
    return _hot(setting, f"x += t.{name};", f"type T {{ int {name}; }}")


# Each is at its worst for an `n` of about 700.
PROGRAMS = {
    "nested loops round many catches": _nested,
    "many catches over many variables": lambda n: _hot(
        each("int v# = #;", n // 2),
        f"try {{ {each('v#++;', n // 2)} }} {'catch (e) { }' * (n // 3)}",
    ),
    "a deep stack of long functions": _chain,
    "nested handlers of guards": lambda n: _hot(
        "int x = 0;",
        "try { x++; } catch (TimeoutError e) {" * (n // 12) + "x++;" * n * 30 + "}" * (n // 12),
    ),
    "appends beside many dead strings": lambda n: _hot(
        f'string s = ""; {{ {each("string d# = s;", n)} }}', 's = "";' + 's += "a";' * n
    ),
    "wide templates": lambda n: _hot('string s = "";', f"s = `{'${s}' * 60}`;" * n),
    "a function just within the compiled tier": lambda n: _hot(
        'string s = "a"; string t = ""; int x = 0;', "t = s + s; x += t.length();" * (n // 4)
    ),
    "writes by key beside many fields": lambda n: _hot(
        'json j = {}; string k = "k"; T t = null;',
        "j[k] = 1;",
        f"type T {{ {each('int f#;', n * 20)} }}"
        f"void g(json j, string k) {{ {'j[k] = 1;' * n * 20} }}",
    ),
    "a field with a long name": _long_field,
    "short near matches": lambda n: _hot(
        'string s = "ΐ".repeat(256); string p = "ΐ".repeat(126) + "bΐ"; boolean b = false;',
        "b = s.contains(p);" * (n // 4),
    ),
    "many instructions to link": lambda n: _hot("int a = 1;", "a = a * a - a;" * n * 50),
}
