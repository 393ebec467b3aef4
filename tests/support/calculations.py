"""Costly arguments that get past the first checks of the functions for numbers, dates and text.

`FITTING` has, for each function, the choices for each argument in turn.
"""


def _fixed(**values):
    return {name.replace("_", " "): lambda n, value=value: value for name, value in values.items()}


_DECIMALS = _fixed(
    the_most_digits="9" * 10_000 + "." + "9" * 10_000,
    half_the_digits="7" * 4_999 + "." + "3" * 4_999,
    the_least_exponent="3e-10000",
)
_DIGITS = _fixed(the_most_places=10_000)
_NUMBER_PATTERNS = _fixed(small_groups="#,0." + "0" * 196, an_exponent="0" * 190 + "E0")
_MARKS = _fixed(a_point=".")
_DATE_PATTERNS = _fixed(many_fields="%c" * 100, many_years="%Y" * 100)
_ZONES = _fixed(a_zone="Europe/London")
_UNITS = _fixed(a_unit="month")
_MARKED = {
    "runs of marks": lambda n: ("a" + "\u0301" * 127 + "\u0f73" * 128) * (n // 512),
    "endless marks": lambda n: "\u0301\u0316" * (n // 4),
    "long ligatures": lambda n: "\ufdfa" * (n // 2),
}
_URLS = _fixed(
    many_names="?" + "&".join(map(str, range(12_000))), one_name_often="?" + "a&" * 32_000
)

FITTING = {
    **{f"Decimal.{name}": [_DECIMALS] * 2 for name in ("add", "subtract", "multiply", "compare")},
    "Decimal.divide": [_DECIMALS, _DECIMALS, _DIGITS],
    "Decimal.round": [_DECIMALS, _DIGITS],
    "Number.parse": [_fixed(many_groups="1" + ",23" * 99 + ",456"), _MARKS],
    "int.format": [_fixed(the_least=-(2**63)), _NUMBER_PATTERNS, _MARKS],
    "double.format": [_fixed(the_least=-1.7e308), _NUMBER_PATTERNS, _MARKS],
    "Date.format": [_fixed(a_time=10**12), _DATE_PATTERNS, _ZONES],
    "Date.parse": [_fixed(one_year_often="2024" * 100), _DATE_PATTERNS, _ZONES],
    "Date.parts": [_fixed(a_time=10**12), _ZONES],
    "Date.add": [_fixed(a_time=10**12), _fixed(a_few=9), _UNITS, _ZONES],
    "Date.startOf": [_fixed(a_time=10**12), _UNITS, _ZONES],
    "string.normalize": [_MARKED, _fixed(composed="NFKC", decomposed="NFD")],
    "Text.fromBytes": [{"bytes": lambda n: [195, 169] * (n // 100)}],
    "Url.parse": [_URLS],
    "Url.query": [{"a long name often": lambda n: {"é" * 5000: [1] * (n // 100)}}],
}
