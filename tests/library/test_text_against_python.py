"""Generated texts and URLs, with Python's own library as the judge."""

import hashlib
import hmac
import unicodedata
import zlib
from urllib.parse import parse_qs, urlencode, urlsplit

from hypothesis import example, given
from hypothesis import strategies as st

from tests.library.test_against_python import evaluate

TEXTS = st.text(max_size=80)
# Marks, Hangul letters, and characters that decompose into marks or compose with a neighbour.
JOINING = st.text(
    "ae\u0301\u0316\u0323é\u1100\u1161\u11a8가\u0f73\uff9eｶ\u0b47\u0b3e\u3150ﬁ", max_size=30
)


@given(TEXTS, TEXTS)
@example("é" * 70_000, "😀a" * 70_000)
def test_digests_and_bytes(key, text):
    data, names = text.encode(), ("md5", "sha1", "sha256", "sha512")
    calls = [f"Hash.{name}(t)" for name in names] + ["Hash.hmacSha256(k, t)", "`${Hash.crc32(t)}`"]

    found = evaluate("string k, string t", f"[{', '.join(calls)}]", k=key, t=text)

    assert found[:4] == [hashlib.new(name, data).hexdigest() for name in names]
    assert found[4:] == [hmac.digest(key.encode(), data, "sha256").hex(), str(zlib.crc32(data))]
    assert evaluate("string t", "t.bytes()", t=text[:200]) == list(text[:200].encode())


@given(JOINING, st.sampled_from(["NFC", "NFD", "NFKC", "NFKD"]))
def test_a_text_is_normalised_as_if_it_were_in_one_piece(part, form):
    text = f"{part}x" * 100

    found = evaluate("string t, string f", "t.normalize(f)", t=text, f=form)

    assert found == unicodedata.normalize(form, text)


@given(
    st.from_regex(r"\A(HTTPS?|ftp)://(u(:p)?@)?([a-cX.]{1,5}|\[::1\])(:[0-9]{1,4})?(/[a%2:@]*)*\Z"),
    st.dictionaries(st.text(max_size=5), st.lists(st.text(max_size=5), min_size=1, max_size=3)),
    st.sampled_from(["", "#", "#a?b#c"]),
)
def test_a_url_is_built_and_taken_apart(start, fields, end):
    query = evaluate("json fields", "Url.query(fields)", fields=fields)
    url = f"{start}?{query}{end}"
    parts = urlsplit(url)

    assert query == urlencode(fields, doseq=True)
    assert evaluate("string url", "Url.parse(url)", url=url) == {
        "scheme": parts.scheme,
        "host": parts.hostname,
        "port": parts.port,
        "path": parts.path,
        "query": parse_qs(parts.query, keep_blank_values=True),
        "fragment": parts.fragment,
    }
