"""Requests in `mapParallel` that are slow, redirected, refused and put off, under tight limits.

Unless a limit ends it, the run must end as it would with `map`, having sent each request once.
However it ends, it must replay.
"""

import time
from functools import cache
from random import Random

import nox
from tests.support.servers import Server
from tests.support.tiers import observed

KINDS = ["ok"] * 6 + ["moved", "moved", "missing", "broken", "denied"]
TIGHT = {
    "max_network": 60_000,
    "max_memory": 400_000,
    "max_host_calls": 8,
    "max_allocated": 900_000,
}
SOURCE = "main(string[] urls, int limit) { return urls.CALL.map(each => each[0]); }"


def _reply(handler):
    kind, number, size = handler.path.partition("?")[2].split("-")
    time.sleep(int(size) % 5 / 1000)
    if kind == "moved":
        return handler.reply("", 302, {"location": f"/?ok-{number}-{size}"})
    body = f'[{number}, "{"x" * int(size)}"]'
    return handler.reply("[" if kind == "broken" else body, 404 if kind == "missing" else 200)


@cache
def _server():
    server = Server()
    server.socket.listen(64)
    server.routes["/"] = _reply
    return server


@cache
def _runtime(isolation, mode):
    return nox.Runtime(isolation=isolation, mode=mode)


def _queries(random):
    count = random.randint(1, 9)
    return [f"{random.choice(KINDS)}-{n}-{random.randrange(1 << 16)}" for n in range(count)]


def described(seed):
    return " ".join(_queries(Random(seed)))


def trial(seed):
    random, server = Random(seed), _server()
    queries = _queries(random)
    arguments = {"urls": [server.url(f"/?{each}") for each in queries]}
    arguments["limit"] = random.randint(1, 9)
    kind = random.choice([*TIGHT, None, None, None])
    limits = nox.Limits(**{kind: random.randint(1, TIGHT[kind])} if kind else {})

    def runtime():
        isolation = random.choice(["none", "process"] if seed % 4 == 3 else ["none"])
        return _runtime(isolation, random.choice(["interpreted", "compiled"]))

    def decide(request):
        return nox.Denied() if "denied" in request.url else nox.Granted()

    def dither(request):
        return nox.Deferred() if random.random() < 0.3 else decide(request)

    def extend(request):
        return random.choice([nox.Extended(request.used * 2)] * 4 + [nox.Deferred()])

    source = SOURCE.replace("CALL", "map(Http.getJson)")
    expected = runtime().run(source, arguments, permissions=decide)
    server.received.clear()
    source = SOURCE.replace("CALL", "mapParallel(Http.getJson, limit)")
    options = {"permissions": dither, "resources": extend, "record": True}
    result = runtime().run(source, arguments, limits=limits, **options)
    while result.is_deferred:
        result = runtime().resume(nox.Recording(result.recording.to_json()), **options)
    sent = sorted(each.path[2:] for each in server.received)

    error = result.error
    if not result.recording:  # It has outgrown its journal, so each deferral was a denial.
        assert kind == "max_memory"
    elif not (error and error.is_resource_exhausted):
        assert (result.data, error and error.message) == (
            expected.data,
            expected.error and expected.error.message,
        )
        hops = [each.replace("moved", "ok") for each in queries if "moved" in each]
        made = [each for each in queries + hops if "denied" not in each]
        sent = [each for each in sent if each in made]  # An earlier trial's may arrive late.
        assert sent == sorted(made)
    if result.recording:
        assert observed(runtime().resume(nox.Recording(result.recording.to_json()))) == observed(
            result
        )
    return error.type if error else "a result"
