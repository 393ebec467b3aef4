"""Generated dates, with Python's `datetime`, `zoneinfo` and `email` as the judges."""

import calendar
import email.utils
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

from hypothesis import example, given
from hypothesis import strategies as st

import nox
from tests.library.test_against_python import evaluate

NAMES = files("tzdata").joinpath("zones").read_text().split()
# Each is an instant at which the zone's clocks changed in an unusual way.
CHANGES = [
    ("America/New_York", "2025-03-09T07:00Z"),
    ("America/New_York", "2025-11-02T06:00Z"),
    ("America/Sao_Paulo", "2018-11-04T03:00Z"),
    ("America/Havana", "2024-11-03T05:00Z"),
    ("Australia/Lord_Howe", "2025-04-05T15:00Z"),
    ("Pacific/Apia", "2011-12-30T10:00Z"),
    ("Pacific/Chatham", "2025-09-27T14:00Z"),
]


def zone(name):
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as rules:
        return ZoneInfo.from_file(rules, name)


def near(change, minutes):
    name, instant = change
    return (datetime.fromisoformat(instant) + timedelta(minutes=minutes)).astimezone(zone(name))


def anywhere(seconds, name):
    return datetime.fromtimestamp(seconds, zone(name))


MOMENTS = st.builds(anywhere, st.integers(-(2**31), 2**33), st.sampled_from(NAMES)) | st.builds(
    near, st.sampled_from(CHANGES), st.integers(-90, 90) | st.integers(-3000, 3000)
)


def milliseconds(moment):
    return int(moment.timestamp()) * 1000


def at(moment, expression, text="", n=0):
    arguments = {"ms": milliseconds(moment), "zone": moment.tzinfo.key, "text": text, "n": n}
    return evaluate("int ms, string zone, string text, int n", expression, **arguments)


@given(MOMENTS)
def test_format_and_parts(moment):
    pattern = " ".join(f"%{letter}" for letter in "aAbBdfGHIjmMpSuUVwWyYzZ%")
    parts = [*moment.timetuple()[:6], moment.isoweekday()]

    assert at(moment, "Date.format(ms, text, zone)", pattern) == moment.strftime(pattern)
    assert list(at(moment, "Date.parts(ms, zone)").values()) == parts


@given(
    MOMENTS,
    st.sampled_from(
        ["%d/%m/%Y", "%Y%m%d", "%A, %B %d %Y", "%Y %j", "%G %V %u", "%Y %U %w", "%Y %W %a"]
    ),
    st.sampled_from([" %H:%M:%S", " %I.%M.%S%p", "T%H%M%S%z"]),
)
def test_parse_by_a_pattern(moment, day, time):
    text = moment.strftime(day + time)
    wanted = moment if "%z" in time else moment.replace(fold=0)

    assert at(moment, f'Date.parse(text, "{day}{time}", zone)', text) == milliseconds(wanted)


@given(MOMENTS)
def test_parse_with_no_pattern(moment):
    universal = moment.astimezone(UTC)
    texts = [email.utils.format_datetime(moment), moment.isoformat(), universal.ctime()]
    texts += [email.utils.format_datetime(universal, usegmt=True)]

    found = evaluate("string[] texts", "texts.map(t => Date.parse(t))", texts=texts)

    assert set(found) == {milliseconds(moment)}


@given(MOMENTS, st.integers(-30, 30).filter(bool))
def test_add(moment, n):
    year, month = divmod(moment.year * 12 + moment.month - 1 + n, 12)
    day = min(moment.day, calendar.monthrange(year, month + 1)[1])
    wanted = [moment + timedelta(days=n), moment.replace(year, month + 1, day, fold=0)]

    found = at(moment, '["day", "month", "hour"].map(u => Date.add(ms, n, u, zone))', n=n)

    assert found == [*map(milliseconds, wanted), milliseconds(moment) + n * 3_600_000]


@given(MOMENTS, st.sampled_from([("day", "%F"), ("week", "%G %V"), ("month", "%Y %m")]))
def test_a_unit_starts_where_its_name_changes(moment, unit):
    name, pattern = unit
    start = at(moment, "Date.startOf(ms, text, zone)", name) // 1000

    before, first = (datetime.fromtimestamp(start + step, moment.tzinfo) for step in (-1, 0))

    assert start <= moment.timestamp()
    assert before.strftime(pattern) != first.strftime(pattern) == moment.strftime(pattern)


@given(MOMENTS)
@example(near(("Australia/Lord_Howe", "2025-04-05T15:00Z"), 0))  # This hour lasts 90 minutes.
def test_an_hour_starts_where_the_hour_or_the_offset_changes(moment):
    start = at(moment, 'Date.startOf(ms, "hour", zone)') // 1000

    before, first = (datetime.fromtimestamp(start + step, moment.tzinfo) for step in (-1, 0))

    assert 0 <= moment.timestamp() - start < 2 * 3600
    assert first.hour == moment.hour
    assert before.strftime("%H%z") != first.strftime("%H%z")


@given(
    st.lists(st.sampled_from([*"019 -+/:.,TZ(\u017f", "Jan", "Sun", "2024", "pm", "UTC", "9999"])),
    st.lists(st.sampled_from([f"%{letter}" for letter in "YyCmdjHIpMSfsuwGVUWzZab"] + [" "])),
)
def test_nonsense_is_an_error_of_the_language(text, pattern):
    source = 'main(string t, string p) { return Date.parse(t, p, "Asia/Tokyo"); }'

    result = nox.Runtime().run(source, {"t": "".join(text), "p": "".join(pattern[:3])})

    assert result.ok or result.error.type in ("ParseError", "Error")


def test_the_systems_zones_are_never_read(monkeypatch, folder, write):
    write("zones/Mars/Olympus", files("tzdata").joinpath("zoneinfo/UTC").read_bytes())
    write("zones/Asia/Dubai", files("tzdata").joinpath("zoneinfo/UTC").read_bytes())
    monkeypatch.setattr("zoneinfo._tzpath.TZPATH", (str(folder / "zones"),))
    source = 'main(string zone) { return Date.format(0, "%R", zone); }'

    assert nox.Runtime().run(source, {"zone": "Asia/Dubai"}).data == "04:00"
    assert not nox.Runtime().run(source, {"zone": "Mars/Olympus"}).ok
