"""Well-typed programs from a seed. They may fail, recurse too deeply or never end."""

import re
from random import Random

INTS = ["0", "1", "2", "3", "7", "10", "63", "64", "255", "1000003", "(-1)", "(-5)"]
EDGES = [2**30, 2**31, 2**60, 2**61, 2**62, 2**63 - 1, 2**63 - 3]
EDGES = [*map(str, EDGES), *(f"(-{each})" for each in EDGES), "(-9223372036854775808)"]
TEXTS = ['""', '"a"', '"n"', '"x y,z"', '"é"', '"😀ß"', '"12"', f'"{"long " * 60}"']

# In a form, `<type>` is any expression of that type, and `<=type>` something assignable.
# `<a,b=>c>` is a lambda from an `a` and a `b` to a `c`.
SPELLED = {"Counts": "map<string, int>", "Groups": "map<int, Node[]>"}
LEAVES = {
    "int": INTS * 3 + EDGES,
    "double": ["0.0", "(-0.0)", "0.5", "2.0", "(-3.25)", "1e300", "4.0e18"],
    "boolean": ["true", "false"],
    "string": TEXTS,
    "int[]": ["ints(4)", "ints(1)"],
    "double[]": ["reals()"],
    "string[]": ['"a b c".split(" ")'],
    "Node": ["node(2)"],
    "Node[]": ["nodes()"],
    "json": ["object()", 'Json.parse("[1, 2.5, null]")'],
    "int?": ["maybe(0)", "maybe(1)", "maybe(2)"],
    "double?": ["reals().find(r => r < 0)", "reals().find(r => r > 9)"],
    "Counts": ['"a n a".split(" ").countBy(s => s)'],
    "Groups": ["nodes().groupBy(each => each.n)"],
}
FORMS = {
    "int": [
        *[f"(<int> {sign} <int>)" for sign in ("+", "-", "*", "&", "|", "^") * 2],
        *[f"(<int> {sign} <int>)" for sign in ("<<", ">>", ">>>", "/", "%")],
        *[f"(<int> {sign} {by})" for sign in "/%+-" for by in (1, 2, 7, -3)],
        *["(-<int>)", "(~<int>)", "<=int>++", "<=int>--", "<int>.abs()", "<int>.min(<int>)"],
        *["<int>.max(<int>)", "<double>.toInt()", "Math.floor(<double>)", "Math.ceil(<double>)"],
        *["<int[]>.length()", "<string>.length()", "<int[]>[<index>]", "<Node>.n", "<int[]>.pop()"],
        *["<string>.indexOf(<string>)", "<json>.getInt(<key>, <int>)", "<json>.size()"],
        *["<string>.toInt(<int>)", "(<json>.n as int)"],
        *["(<int?> ?? <int>)", "(<int?> + 1)", "(<Node>?.next?.n ?? <int>)", "<Node>.spare"],
        *["<Counts>[<key>]", "<Counts>.get(<key>, <int>)", "<Counts>.getOrPut(<key>, <int>)"],
        *["<int[]>.sum(<int=>int>)", "<Node[]>.count(<Node=>boolean>)", "<int[]>.max()"],
        *["<int[]>.reduce(<int>, <int,int=>int>)", "<json>.count(<json=>boolean>)"],
        *["(<json>.n as int ?? <int>)", "<Groups>.size()"],
        *["<string>.toInt()", "<string>.codeAt(<index>)", "Hash.crc32(<string>)"],
        *["Number.parseInt(<int>.toString(7), 7)", "<int>.round(-1)", "Date.parts(<int>).weekday"],
        *['Date.add(<int>, <index>, "month")', 'Date.startOf(<int>, "day", "Asia/Tokyo")'],
        *["Date.parse(Date.format(<int>))", "Decimal.compare(`${<int>}`, `${<double>}`)"],
    ],
    "double": [
        *["<double>.round(<index>)", "<string>.toDouble()", "Number.parse(`${<int>}%`)"],
        *[f"(<double> {sign} <double>)" for sign in "+-*/%"],
        *[
            "(-<double>)",
            "<int>.toDouble()",
            "(<double> + <int>)",
            "<Node>.x",
            "<double[]>[<index>]",
        ],
        *[f"Math.{name}(<double>)" for name in ("sqrt", "abs", "sin", "log", "exp")],
        *[f"Math.{name}(<double>, <double>)" for name in ("min", "max", "pow")],
        *[
            "<json>.getDouble(<key>, <double>)",
            "Math.random()",
            "(<int> as double)",
            "(<int?> as double)",
        ],
        *["(<double?> ?? <double>)", "<double[]>.sum()", "<Node[]>.mean(<Node=>double>)"],
    ],
    "boolean": [
        *[
            f"(<{of}> {sign} <{of}>)"
            for of in ("int", "int", "double", "string")
            for sign in ("<", "<=", ">", ">=", "==", "!=")
        ],
        *["(<boolean> && <boolean>)", "(<boolean> || <boolean>)", "(!<boolean>)"] * 3,
        *["(<boolean> == <boolean>)", "(<Node> == null)", "(<Node>.next != null)"],
        *["(<int[]> == <int[]>)", "(<json>.n == <int>)", '(<json>.s == "a")', "<json>.has(<key>)"],
        *[f"<string>.{name}(<string>)" for name in ("contains", "startsWith", "endsWith")],
        "<json>.getBool(<key>, <boolean>)",
        *["(<json>.n < <double>)", "(<int> >= -<json>.n)", "(<json>.s > <string>)"],
        *["<int[]>.any(<int=>boolean>)", "<double[]>.all(<double,int=>boolean>)"],
        *["(<int?> == <double?>)", "(<int?> != null)", "<Counts>.has(<key>)", "(<int?> < 3)"],
    ],
    "string": [
        *["(<string> + <string>)", "`${<int>}:${<string>}`", "`${<double>}${<boolean>}`"],
        *["`${<int[]>}`", "`${<json>} ${<int>}`", "<int>.toString()", "<Node>.s"],
        *["<string>.upper()", "<string>.lower()", "<string>.charAt(<index>)", "<string>.trim()"],
        *["<string>.substring(<index>)", "<string>.substring(<index>, <index>)"],
        *["<string[]>[<index>]", "<json>.getString(<key>, <string>)", "<Node>.next.s"],
        "Json.stringify(<json>, false)",
        *["(<Node>?.s ?? <string>)", "`${<int?>}${<double?>}`", "<Node[]>.min(<Node=>string>)"],
        'Regex.replace("[a-y]", <string>, <string[]=>string>)',
        *["<int>.toString(2)", '<double>.format("#,##0.0#")', "<string>.trimEnd()"],
        *["Text.fromCode(<int>)", "Text.fromBytes(<int[]>)", '<string>.normalize("NFD")'],
        *['Date.format(<int>, "%F %R", "+05:30")', 'Decimal.divide(`${<int>}`, "7", <index>)'],
        *["Url.query(<json>)", "Url.parse(<string>).path", "Hash.md5(<string>)"],
    ],
    "int[]": [
        "<string>.bytes()",
        *["<Node>.items", "<int[]>.slice(0, <index>)", "<Counts>.values()", "<Groups>.keys()"],
        *["<int[]>.map(<int,int=>int>)", "<int[]>.filter(<int=>boolean>)", "<int[]>.distinct()"],
        *["<Node[]>.flatMap(<Node=>int[]>)", "<int[]>.concat(<int[]>).take(<index>)"],
    ],
    "double[]": ["<double[]>.slice(0)", "<int[]>.map(<int=>double>)", "<double[]>.sorted()"],
    "string[]": ["<string>.split(<string>)", "<json>.keys()", "<Node[]>.map(<Node=>string>)"],
    "Node": [
        *["<Node>.next", "<Node[]>[<index>]", "node(<int> % 3)", "(<Node>?.next ?? <Node>)"],
        *[
            "<Node[]>.find(<Node=>boolean>)",
            "<Node[]>.maxBy(<Node=>double>)",
            "<Node[]>.reversed().last()",
        ],
    ],
    "Node[]": ["<Node[]>.slice(0)", "<Groups>[<index>]", "<Node[]>.sortedBy(<Node=>string>)"],
    "int?": ["<Node>?.next?.n", "<Counts>.get(<key>)", "<int[]>.find(<int=>boolean>)"],
    "double?": ["<Node>.weight", "<Node>.next?.x", "(<json>.x as double?)"],
    "Counts": [
        "<string[]>.countBy(<string=>string>)",
        "<Counts>.mapValues(<int,string=>int>)",
        "<int[]>.keyBy(<int=>string>)",
    ],
    "Groups": ["<Node[]>.groupBy(<Node=>int>)"],
    "json": ["<json>[<key>]", "<json>[<index>]", "<json>.items"],
}
# These need the context of a declaration.
LITERALS = {
    "int[]": ["[<int>, <int>, <int>]", "[]"],
    "double[]": ["[<double>, <int>, <double>]"],
    "string[]": ["[<string>, <string>, null]"],
    "string": ["null"],
    "Node": ["{ n: <int>, x: <double>, s: <string>, items: [<int>], next: <Node> }"],
    "Node[]": ["[<Node>, <Node>]"],
    "json": ["{ n: <int>, s: <string>, x: <double> }", "<int>", "<double?>"],
    "int?": ["null", "<int>"],
    "double?": ["null", "<int>", "<int?>"],
    "Counts": ["{}", "{ n: <int>, x: <int?> }"],
}
PLACES = {
    "int": ["<Node>.n", "<int[]>[<index>]", "<Counts>[<key>]"],
    "double?": ["<Node>.weight"],
    "double": ["<Node>.x", "<double[]>[<index>]"],
    "string": ["<Node>.s", "<string[]>[<index>]"],
    "Node": ["<Node>.next"],
    "int[]": ["<Node>.items"],
}
STATEMENTS = [
    *[f"<=int> {sign}= <int>;" for sign in ("", "", "+", "+", "-", "*", "/", "%")],
    *["<=int>++;", "<=int>--;", "<=double> += <double>;", "<=double> = <int>;"],
    *["<=string> += <string>;"] * 3,
    *["<=string> = <string>;", "<=boolean> = <boolean>;", "<=Node> = <Node>;", "<int>;"],
    *["<int[]>.push(<int>);", "<Node[]>.push(<Node>);", "<int[]>.reverse();"],
    *["<=int?> += <int>;", "<=int?> = <int?>;", "<=double?> = <int?>;", "<Counts>.remove(<key>);"],
    *["<Groups>.getOrPut(<index>, []).push(<Node>);", "<int[]>.sortBy(<int=>int>, <boolean>);"],
    *["yield <int>;", "if (<boolean>) { throw <string>; }"],
    "if (<boolean>) { yield File.exists(<key>); }",
]
# A program gets only some of these, since each makes the compiled tier doubt more of it.
ALIASING = [
    "<json>.n = <string>;",
    "<json>.x = <int>;",
    "<json>.next = <json>;",
    "<json>[<key>] = <double>;",
    "<json>[<index>] = <string>;",
    "<json>.setInt(<key>, <int>);",
    '<json>.remove("s");',
    "<json>.push(<double>);",
    "<=Node> = <json> as Node;",
    "<=int[]> = <json> as int[];",
    "<=Counts> = <json> as map<string, int>;",
    "<=json> = <Counts>;",
    "(<json> as map<string, json>)[<key>] = <string>;",
    "<json>.weight = <int>;",
    '<json>.remove("spare");',
    "if (true) { json[] wide = <Node[]>; wide[0] = <json>; }",
]
CAUGHT = ["e", "e", "e", "NullAccessError e", "QuotaExceededError e", "StackOverflowError e"]
PRELUDE = """\
type Node {
    int n; double x; string s; int[] items; Node next; double? weight = null; int spare = 4;
}
int? maybe(int n) { return n > 0 ? n : null; }
int[] ints(int count) {
    int[] all = [];
    for (int i = 0; i < count; i++) { all.push(i * 3 - 2); }
    return all;
}
double[] reals() { return [0.5, -1, 3.0]; }
Node node(int more) {
    Node next = null;
    if (more > 0) { next = node(more - 1); }
    return { n: more, x: 1.5, s: "s", items: [1, 2, 3], next: next };
}
Node[] nodes() { return [node(1), node(0), node(2)]; }
json object() { return { n: 1, x: 0.25, s: "a", items: [4, 5], a: true }; }
"""
TYPES = [*LEAVES, "int", "int", "int", "string"]


def generate(seed, size=12):
    """`size` is about how many statements each function has."""
    return _Generator(Random(seed), size).program()


class _Generator:
    def __init__(self, random, size):
        self.random = random
        self.size = size
        self.variables = []  # Each name in scope, its type, and whether it is a loop's counter.
        self.functions = []
        self.result = None
        self.returned = None  # By the innermost lambda, if any.
        self.names = self.loops = self.lambdas = 0
        self.statements = STATEMENTS + 3 * random.sample(ALIASING, random.choice([0, 0, 1, 2]))

    def program(self):
        parts = [PRELUDE]
        for type_ in LEAVES:
            parts.append(f"{self.declared(type_)} = {self.random.choice(LEAVES[type_])};")
        view = self.random.choice(["Node", "Node", "int[]", "double[]", "Node[]"])
        parts.append(f"json {self.declare('json')} = {self.variable(view)};")
        shown = " ".join(f"yield {name};" for name, kind, _ in self.variables if "Node" not in kind)
        parts += [self.function() for _ in range(self.random.randint(1, 3))]
        self.result = None
        body = [self.declaration(), self.declaration(), self.declaration()]
        body += [self.guarded(self.statement(3)) for _ in range(self.size)]
        locals_ = [
            name for name, kind, _ in self.variables[len(LEAVES) + 1 :] if "Node" not in kind
        ]
        body += [self.guarded(f"yield {name};") for name in locals_]
        return "\n".join([*parts, "main() {", *body, self.guarded(shown), "}", ""])

    def guarded(self, statement):
        return (
            statement
            if statement.startswith("/**/")
            else f"try {{ {statement} }} catch (e) {{ yield e; }}"
        )

    def function(self):
        outer, name = len(self.variables), self.new_name()
        self.result = self.random.choice(["int", "int", "double", "string", "boolean", "Node"])
        types = self.random.choices(TYPES, k=self.random.randint(0, 3))
        parameters = [self.declared(type_) for type_ in types]
        call = f"{name}({', '.join(['depth - 1', *(f'<{each}>' for each in types)])})"
        early = f"if (depth <= 0) {{ return {self.expression(self.result, 1)}; }}"
        extra = self.declare("int")
        self.functions.append((self.result, call))
        body = self.block(2, self.size // 2, last=f"return <{self.result}>;")
        del self.variables[outer:]
        heading = ", ".join(["int depth", *parameters, f"int {extra} = 5"])
        return f"{self.result} {name}({heading}) {{\n{early}\n{body}\n}}"

    def block(self, depth, count=None, last=""):
        outer = len(self.variables)
        lines = [self.statement(depth) for _ in range(count or self.random.randint(0, 3))]
        lines.append(self.filled(last, 2))
        del self.variables[outer:]
        return "{\n" + "\n".join(lines) + "}"

    def statement(self, depth):
        kinds = [self.declaration, self.simple, self.simple, self.simple, self.jump]
        compound = [self.branch, self.branch, self.counted, self.counted, self.loop, self.attempt]
        if depth and self.random.random() < 0.5:
            return self.random.choice([*compound, self.foreach])(depth - 1)
        return self.random.choice(kinds)()

    def simple(self):
        return self.filled(self.random.choice(self.statements), 3)

    def declaration(self):
        """Marked, so that it is not put in a block of its own."""
        type_ = self.random.choice(TYPES)
        is_literal = type_ in LITERALS and self.random.random() < 0.4
        form = self.random.choice(LITERALS[type_]) if is_literal else f"<{type_}>"
        value = self.filled(form, 1 if self.result is None and not self.loops else 3)
        is_inferred = not is_literal and self.random.random() < 0.3
        return f"/**/ {self.declared(type_, 'var' * is_inferred)} = {value};"

    def jump(self):
        ways = ["break;", "continue;"] * bool(self.loops)
        result = self.returned or self.result
        ways += [f"return <{result}>;"] * bool(result)
        return self.filled(f"if (<boolean>) {{ {self.random.choice(ways or [''])} }}", 2)

    def branch(self, depth):
        arms = self.random.choice([1, 1, 2, 3])
        tests = [f"if ({self.expression('boolean', 3)}) {self.block(depth)}" for _ in range(arms)]
        return " else ".join(tests + [self.block(depth) for _ in range(self.random.randint(0, 1))])

    def counted(self, depth):
        choose = self.random.choice
        start = choose(["0", "0", "1", "-2", "<int> % 5", "9223372036854775803"])
        bound = choose(["4", "9", "<int> % 9", "<int[]>.length()", "<Node>.n", "<=int>"])
        step = choose(["1", "1", "1", "2", "3", "<=int>"])
        if start.startswith("9"):
            bound = "9223372036854775807"
        start, bound, step = (self.filled(each, 0) for each in (start, bound, step))
        name = self.declare("int", is_counter=self.random.random() < 0.9)
        if self.random.random() < 0.7:
            heading = (
                f"int {name} = {start}; {name} {choose(['<', '<', '<='])} {bound}; {name} += {step}"
            )
        else:
            heading = (
                f"int {name} = {bound}; {name} {choose(['>', '>='])} {start}; {name} -= {step}"
            )
        return f"for ({heading}) {self.loop_body(depth)}"

    def loop(self, depth):
        condition = self.expression("boolean", 2)
        name = self.declare("int", is_counter=True)
        heading = self.random.choice(
            [
                f"while ({name}++ < 5 && {condition}) {{",
                f"while (true) {{ if ({name}++ > 3) {{ break; }}",
                f"while ({condition} || {name} < 2) {{ {name} += 1; if ({name} > 5) {{ break; }}",
            ]
        )
        return f"if (true) {{ int {name} = 0; {heading} {self.loop_body(depth)[1:]} }}"

    def foreach(self, depth):
        over = [("int", "int[]"), ("double", "int[]"), ("double", "double[]"), ("Node", "Node[]")]
        element, type_ = self.random.choice([*over, ("string", "string"), ("json", "json")])
        items = self.expression(type_, 1)
        return f"foreach ({element} {self.declare(element)} in {items}) {self.loop_body(depth)}"

    def loop_body(self, depth):
        self.loops += 1
        body = self.block(depth)
        self.loops -= 1
        self.variables.pop()
        return body

    def attempt(self, depth):
        return f"try {self.block(depth)} catch ({self.random.choice(CAUGHT)}) {self.block(depth)}"

    def filled(self, form, depth):
        def fill(found):
            if "=>" in found[2]:
                return self.lambda_(*found[2].split("=>"), depth)
            return self.place(found[2], depth) if found[1] else self.expression(found[2], depth)

        return re.sub(r"<(=?)((?:[A-Za-z,\[\]]+=>)?[A-Za-z]+(?:\[\]|\?)?)>", fill, form)

    def lambda_(self, takes, gives, depth):
        outer, around = len(self.variables), (self.returned, self.loops)
        names = ", ".join(self.declare(type_) for type_ in takes.split(","))
        self.returned, self.loops, self.lambdas = gives, 0, self.lambdas + 1
        if self.lambdas == 1 and self.random.random() < 0.4:
            body = self.block(2, 2, last=f"return <{gives}>;").replace("\n", " ")
        else:
            body = self.expression(gives, min(depth + 1, 3 - self.lambdas))
        (self.returned, self.loops), self.lambdas = around, self.lambdas - 1
        del self.variables[outer:]
        return f"({names}) => {body}"

    def expression(self, type_, depth):
        choose, chance = self.random.choice, self.random.random()
        if type_ == "index":
            return choose(
                ["0", "1", "2", self.expression("int", depth) + " % 3", self.variable("int")]
            )
        if type_ == "key":
            return choose(['"n"', '"x"', '"s"', '"a"', self.variable("string")])
        if depth <= 0 or chance < (
            0.25 if type_ in ("int", "double", "boolean", "string") else 0.8
        ):
            return self.variable(type_) if self.random.random() < 0.7 else choose(LEAVES[type_])
        calls = [call for result, call in self.functions if result == type_]
        if calls and chance > 0.9:
            call = choose(calls)
            return self.filled(call if self.result else call.replace("depth - 1", "2"), depth - 1)
        if chance > 0.85:
            return self.filled(f"(<boolean> ? <{type_}> : <{type_}>)", depth - 1)
        return self.filled(choose(FORMS[type_]), depth - 1)

    def place(self, type_, depth):
        if type_ in PLACES and depth and self.random.random() < 0.3:
            return self.filled(self.random.choice(PLACES[type_]), 0)
        return self.variable(type_, is_changed=True)

    def variable(self, type_, is_changed=False):
        names = [
            n for n, kind, fixed in self.variables if kind == type_ and not (fixed and is_changed)
        ]
        return self.random.choice(names + names[-2:] * 2)

    def declared(self, type_, word=""):
        return f"{word or SPELLED.get(type_, type_)} {self.declare(type_)}"

    def declare(self, type_, is_counter=False):
        self.variables.append((self.new_name(), type_, is_counter))
        return self.variables[-1][0]

    def new_name(self):
        self.names += 1
        return f"v{self.names}"
