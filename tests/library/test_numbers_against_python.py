"""Generated numbers, with Python's fractions and its own formatting as the judges."""

import math
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tests.library.test_against_python import evaluate

INTS = st.integers(-(2**63), 2**63 - 1)
DECIMALS = st.builds("{}e{}".format, st.integers(-(10**40), 10**40), st.integers(-30, 5))
DOUBLES = st.floats(-1e300, 1e300) | st.integers(-(10**6), 10**6).map(lambda n: n / 1000)


def rounded(number, digits):
    unit = Fraction(10) ** -digits
    return math.floor(abs(number) / unit + Fraction(1, 2)) * unit * (-1 if number < 0 else 1)


@given(DECIMALS, DECIMALS.filter(Fraction), st.integers(-3, 40))
def test_decimals_are_exact(a, b, digits):
    calls = [f"Decimal.{name}(a, b)" for name in ("add", "subtract", "multiply")]
    calls += ["Decimal.divide(a, b, n)", "Decimal.round(a, n)", "`${Decimal.compare(a, b)}`"]
    x, y = Fraction(a), Fraction(b)

    found = evaluate("string a, string b, int n", f"[{', '.join(calls)}]", a=a, b=b, n=digits)

    wanted = [x + y, x - y, x * y, rounded(x / y, digits), rounded(x, digits), (x > y) - (x < y)]
    assert list(map(Fraction, found)) == wanted
    assert len(found[3].partition(".")[2]) == max(digits, 0)


@given(DOUBLES, st.integers(-5, 20))
def test_a_double_is_rounded_as_it_is_written(x, digits):
    wanted = float(rounded(Fraction(repr(x)), digits))

    assert evaluate("double x, int n", "x.round(n)", x=x, n=digits) == wanted


@given(DOUBLES, st.sampled_from(".,"))
def test_a_formatted_number_is_pythons_and_reads_back(x, mark):
    cents = int(rounded(Fraction(repr(x)), 2) * 100)
    wanted = f"{Decimal(f'{cents}e-2'):,f} €"
    if mark == ",":
        wanted = wanted.translate(str.maketrans(".,", ",."))

    assert evaluate("double x, string m", 'x.format("#,##0.00 €", m)', x=x, m=mark) == wanted
    if len(wanted) <= 400:
        assert evaluate("string t, string m", "Number.parse(t, m)", t=wanted, m=mark) == cents / 100


@given(INTS, st.integers(2, 36))
def test_an_int_in_any_radix(n, radix):
    text = evaluate("int n, int r", "n.toString(r)", n=n, r=radix)

    assert int(text, radix) == n
    assert evaluate("string t, int r", "Number.parseInt(t, r)", t=text.upper(), r=radix) == n
