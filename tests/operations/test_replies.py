"""The charsets and the compression of replies, against a real server."""

import gzip

import pytest

from nox.operations.charsets import web_charset
from nox.operations.compression import PIECE_BYTES, decompressed
from tests.fuzzing.replies import COMPRESSORS, compared
from tests.support.hosting import Asked, run

LABELLED = [
    ("ISO-8859-1", b"\x935 \x80\x94\x81", "“5 €”\x81"),
    ("latin-1", b"\x80", "€"),
    ("us-ascii", b"caf\xe9", "café"),
    ("iso-8859-9", b"\x80\xf0", "€ğ"),
    ("tis-620", b"\x80\xa1", "€ก"),
    ("x-mac-cyrillic", b"\x80", "А"),
    ("koi8-u", b"\xae\xbe", "ўЎ"),
    ("windows-1255", b"\xca", "\u05ba"),
    ("x-user-defined", b"a\x80", "a\uf780"),
    ("Shift_JIS", b"\x87\x40\xfb\xfc", "①髙"),
    ("windows-31j", b"\x87\x40", "①"),
    ("EUC-JP", b"\xad\xa1\xfc\xe2\xa1\xc1\xa4\xa2", "①髙～あ"),
    ("ISO-2022-JP", b"\x1b$B-!$\x22\x1b(I1\x1b(Ba", "①あｱa"),
    ("GB2312", b"\xe9\x46\x94\x39\xfc\x36\xa6\xd9\x80 \x801", "镕😀︐€ €1"),
    ("ks_c_5601-1987", b"\x8c\x63", "똠"),
    ("Big5", b"\xa3\xe1\xa1\x45\xf9\xd6\x9d\xef", "€‧碁嘅"),
    ("unicode", b"\x42\x30", "あ"),
    ("utf-16", b"\x42\x30", "あ"),
    ("utf-32-be", b"\0\0\x30\x42", "あ"),
    ("hz-gb-2312", b"~{VP~}", "中"),
    ("cp437", b"\x82", "é"),
]


@pytest.fixture
def fetch(server):
    def get(body, headers, method="GET", status=200, **limits):
        url = server.serve("/", body, status, headers)
        return run(f'return Http.request("{method}", "{url}").body;', Asked(), **limits)

    return get


@pytest.mark.parametrize(("label", "data", "text"), LABELLED)
def test_a_label_means_what_it_does_on_the_web(label, data, text, fetch):
    decoder = web_charset(label).decoder("strict")
    trickled = [decoder.decode(bytes([byte])) for byte in data] + [decoder.decode(b"", True)]

    assert fetch(data, {"content-type": f"text/plain; charset={label}"}).data == text
    assert "".join(trickled) == text


@pytest.mark.parametrize("label", ["gbk", "euc-jp", "big5", "shift_jis", "windows-1253"])
def test_a_byte_that_does_not_fit_is_an_error_unless_the_status_is_one(label, fetch):
    headers = {"content-type": f"text/plain; charset={label}"}
    data = b"a\n" + (b"\xaa" if "1253" in label else b"\xe0")

    assert f"not in the {label} encoding" in fetch(data, headers).error.message
    assert fetch(data, headers, status=500).data == "a\n\ufffd"


@pytest.mark.parametrize(
    ("content_type", "start", "codec"),
    [
        ("text/html", '<META CHARSET="KOI8-R">', "koi8-r"),
        ("text/html", "<meta charset=koi8-r />", "koi8-r"),
        ("text/html", "<meta content='a;charset=koi8-r' http-equiv=Content-Type>", "koi8-r"),
        ("text/html", " " * 3000 + "<meta charset=no><meta charset=koi8-r>", "koi8-r"),
        ("text/html; charset=none", "<meta charset=koi8-r>", "koi8-r"),
        ("", "<!doctype html><meta charset=koi8-r>", "koi8-r"),
        ("text/html; charset=cp1251", "<meta charset=koi8-r>", "cp1251"),
        ("text/html", "<meta charset=koi8-r>", "utf-8-sig"),
        ("text/html", "<meta charset=utf-16>", "utf-8"),
        ("text/html", "<!-- <meta charset=koi8-r> -->", "utf-8"),
        ("text/html", '<a title="><meta charset=koi8-r>">', "utf-8"),
        ("text/html", "<script>'<meta charset=koi8-r>'</script>", "utf-8"),
        ("text/html", "<meta name=about content='charset=koi8-r'>", "utf-8"),
        ("application/json", '"<meta charset=koi8-r>', "utf-8"),
        ("application/rss+xml", "<?xml version='1.0' encoding='KOI8-R'?>", "koi8-r"),
        ("text/xml", '<?xml version="1.0" encoding="UTF-16"?>', "utf-16-be"),
        ("text/xml", '<?xml version="1.0" encoding="UTF-16"?>', "utf-8"),
        ("text/plain; charset=koi8-r, text/plain", "", "koi8-r"),
        ("text/html; charset=cp1251, text/plain; charset=koi8-r", "", "koi8-r"),
        ('text/plain; a=";charset=cp1251,"; Charset="koi8-r"', "", "koi8-r"),
        ("text/plain; charset=punycode", "", "utf-8"),
    ],
)
def test_where_a_charset_is_declared(content_type, start, codec, fetch):
    text = start + "привет"

    assert fetch(text.encode(codec), {"content-type": content_type}).data == text


@pytest.mark.parametrize(("method", "status"), [("HEAD", 200), ("GET", 204), ("GET", 304)])
@pytest.mark.parametrize("coding", ["br", "zstd", "gzip", "compress", "br, br, br"])
def test_no_body_needs_no_decompression(method, status, coding, fetch):
    assert fetch(b"", {"content-encoding": coding}, method, status).data == ""


@pytest.mark.parametrize("coding", COMPRESSORS)
def test_a_compressed_body_is_read_whole_or_refused(coding, fetch):
    text = "".join(map(str, range(100_000)))
    packed, headers = COMPRESSORS[coding](text.encode()), {"content-encoding": coding}

    assert fetch(packed, headers).data == text
    assert "stops short" in fetch(packed[:-20], headers).error.message
    assert fetch(b"\xff" * 50, headers).error.type == "NetworkError"


@pytest.mark.parametrize("coding", ["gzip", "zstd"])
def test_each_member_of_a_file_is_read_however_it_arrives(coding):
    packed = COMPRESSORS[coding](b"one ") + COMPRESSORS[coding](b"two")

    assert b"".join(decompressed((bytes([byte]) for byte in packed), coding)) == b"one two"


@pytest.mark.parametrize("codings", [*COMPRESSORS, "gzip, gzip", "br, zstd, deflate"])
def test_a_bomb_is_never_inflated_at_once(codings, fetch):
    packed = b"x" * (32 << 20)
    for coding in codings.split(", "):
        packed = COMPRESSORS[coding](packed)

    sizes = [len(piece) for piece in decompressed(iter([packed]), codings)]
    error = fetch(packed, {"content-encoding": codings}, max_network="1MB").error

    assert sum(sizes) == 32 << 20
    assert max(sizes) <= 2 * PIECE_BYTES
    assert error.details["limit"] == "max_network"


def test_layers_that_give_nothing_for_ever_meet_the_clock(fetch):
    nothing = gzip.compress(gzip.compress(b"") * 100_000)
    packed = gzip.compress(nothing * 1000)

    error = fetch(packed, {"content-encoding": "gzip, gzip, gzip"}, max_time="200ms").error

    assert error.type == "TimeoutError"


@pytest.mark.parametrize("codings", ["gzip," * 6, "br, zstd, br"])
def test_too_many_layers_are_refused(codings, fetch):
    assert "too many times" in fetch(b"x", {"content-encoding": codings}).error.message


def test_generated_replies_are_read_as_httpx_reads_them():
    assert set(map(compared, range(120))) == {
        "read by both",
        "read by Nox alone",
        "refused by both",
    }
