"""Programs that are long but not nested, each as a function of its length."""


def each(pattern, count, separator=""):
    """`pattern` for 1 to `count`, with `#` standing for the number."""
    return separator.join(pattern.replace("#", str(n)) for n in range(1, count + 1))


def _main(*body):
    return f"main() {{ {''.join(body)} }}"


# Each of these returns its length.
WORKING = {
    "terms": lambda n: _main("return ", each("1", n, "+"), ";"),
    "conditions": lambda n: _main("if (", each("# < 0", n, "||"), f") {{ }} return {n};"),
    "joined strings": lambda n: _main("return (", each('"a"', n, "+"), ").length();"),
    "else if": lambda n: _main(each(f"if ({n} == #) {{ return #; }}", n, " else ")),
    "conditionals": lambda n: _main("return ", each(f"{n} == # ? # : ", n), "0;"),
    "calls": lambda n: "int up(int x) { return x + 1; }" + _main("return 0", ".up()" * n, ";"),
    "members": lambda n: _main(f"json j = {{ n: {n} }}; j.a = j; return j", ".a" * n, ".n;"),
    "elements": lambda n: _main("return [", each("#,", n), "].length();"),
    "keys": lambda n: _main("return {", each("k#: #,", n), "}.size();"),
    "holes": lambda n: _main("return `", each("${# % 2}", n), "`.length();"),
    "locals": lambda n: _main(each("int _# = #;", n), f"return _{n};"),
    "globals": lambda n: each("int _# = #;", n) + _main(f"return _{n};"),
    "functions": lambda n: each("int f#() { return #; }", n) + _main(f"return f{n}();"),
    "parameters": lambda n: (
        f"int f({each('int p#,', n)}) {{ return p{n}; }}" + _main("return f(", each("#,", n), ");")
    ),
    "variadic values": lambda n: (
        "int f(int ...all[]) { return all.length(); }" + _main("return f(", each("#,", n), ");")
    ),
    "fields": lambda n: (
        f"type T {{ {each('int f#;', n)} }}"
        + _main("T t = {", each("f#: #,", n), f"}}; return t.f{n};")
    ),
    "caught errors": lambda n: _main(
        "int n = 0;", 'try { throw "a"; } catch (e) { n++; }' * n, "return n;"
    ),
}

# Each of these tempts the compiler to look at the whole file again for every mistake.
BROKEN = {
    "near misses": lambda n: _main(each(f"int {'ab' * 25}# = 1; yield {'ba' * 25}#;", n)),
    "wrong calls": lambda n: f"void f({each('int p#,', n)}) {{ }}" + _main("f();" * n, "1 1"),
    "wrong methods": lambda n: f"void f({each('int p#,', n)}) {{ }}" + _main("``.f();" * n, "1 1"),
    "missing fields": lambda n: f"type T {{ {each('int f#;', n)} }}" + each("T t# = {};", n),
    "open calls": lambda n: "a(b\n" * n,
    "open switches": lambda n: _main("switch (a\n" * n),
    "an open block": lambda n: "main() {" + "{ }\n" * n,
    "loose words": lambda n: _main("a " * n),
}
