"""The protocol's own rules, message by message on the real server's stdio."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from lsprotocol import converters
from pytest_lsp import client_capabilities

VS_CODE = converters.get_converter().unstructure(client_capabilities("visual-studio-code"))
SCRIPT = """\
import "lib.nox" as lib;
type Pair { int a; }
// Adds *them*.
int add(int a, int b) { int unused = 1; return a + b; }
main() { int total = add(1, 2); yield totl; }
"""
WHOLE = {"start": {"line": 0, "character": 0}, "end": {"line": 5, "character": 0}}


class Wire:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer
        self.unasked = []

    def write(self, data):
        self.writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self.writer.flush()

    def read(self):
        length = int(self.reader.readline().split(b":")[1])
        while self.reader.readline().strip():
            pass
        return json.loads(self.reader.read(length))

    def tell(self, method, params=None, **more):
        message = {"jsonrpc": "2.0", "method": method, **more}
        self.write(json.dumps(message | ({} if params is None else {"params": params})).encode())

    def response(self):
        while "method" in (message := self.read()):
            self.unasked.append(message)
        return message["error"]["code"] if "error" in message else message["result"]

    def ask(self, method, params=None):
        """The result, or the error's code."""
        self.tell(method, params, id=0)
        return self.response()

    def next(self, method):
        while not (found := [each for each in self.unasked if each.get("method") == method]):
            self.unasked.append(self.read())
        self.unasked.remove(found[0])
        return found[0]["params"]

    def begin(self, capabilities, folder):
        self.document = {"uri": (folder / "main.nox").as_uri()}
        given = {"processId": None, "rootUri": folder.as_uri(), "capabilities": capabilities}
        offered = self.ask("initialize", given)["capabilities"]
        self.tell("initialized", {})
        item = self.document | {"languageId": "nox", "version": 1, "text": SCRIPT}
        self.tell("textDocument/didOpen", {"textDocument": item})
        return offered

    def at(self, request, line=0, character=0, **more):
        position = {"line": line, "character": character}
        given = {"textDocument": self.document, "position": position, **more}
        return self.ask(f"textDocument/{request}", given)

    def fixes(self, **context):
        return self.at("codeAction", range=WHOLE, context={"diagnostics": [], **context})


@contextmanager
def serving(*words, code):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-m", "nox", "lsp", *words], **pipes) as process:
        try:
            yield Wire(process.stdout, process.stdin)
            assert (process.wait(60), process.stderr.read()) == (code, b"")
        finally:
            process.kill()


def test_the_lifecycle_and_the_codes_of_errors(folder):
    with serving(code=0) as wire:
        wire.tell("textDocument/didClose", {"textDocument": {"uri": "untitled:a"}})
        assert wire.ask("workspace/symbol", {"query": ""}) == -32002
        assert wire.unasked == []
        wire.begin({}, folder)
        assert wire.ask("initialize", {"capabilities": {}}) == -32600
        assert wire.ask("nonsense", {}) == wire.ask("$/nonsense", {}) == -32601
        assert wire.ask("textDocument/hover", {"position": 1}) == -32602
        assert wire.at("rename", 3, 5, newName="while") == -32803
        wire.tell("$/cancelRequest", {"id": 7})
        for data, code in [(b"{", -32700), (b"[]", -32600)]:
            wire.write(data)
            assert wire.response() == code
        assert wire.ask("shutdown") is None
        assert wire.at("hover") == -32600
        assert {each["method"] for each in wire.unasked} <= {"textDocument/publishDiagnostics"}
        wire.tell("exit")


def test_a_client_that_declares_nothing_is_sent_only_the_plainest(folder, write):
    write("lib.nox", "int x = true;")
    with serving(code=1) as wire:
        assert wire.begin({}, folder)["codeActionProvider"] is True
        found = wire.next("textDocument/publishDiagnostics")["diagnostics"]
        assert not any("tags" in each or "relatedInformation" in each for each in found)
        assert "has 1 error.\n" in found[-1]["message"]
        hover = wire.at("hover", 3, 5)["contents"]
        assert hover == {"kind": "plaintext", "value": "int add(int a, int b)\n\nAdds *them*."}
        (signature,) = wire.at("signatureHelp", 4, 28)["signatures"]
        assert [each["label"] for each in signature["parameters"]] == ["int a", "int b"]
        assert signature["documentation"] == "Adds *them*."
        items = {each["label"]: each for each in wire.at("completion", 4, 9)["items"]}
        assert (items["Pair"]["kind"], items["add"]["documentation"]) == (7, "Adds *them*.")
        symbols = wire.at("documentSymbol")
        assert [each.get("containerName") for each in symbols] == [None, None, "Pair", None, None]
        assert all("location" in each and each["kind"] <= 18 for each in symbols)
        assert wire.ask("workspace/symbol", {"query": "Pair"})[0]["kind"] == 5
        assert wire.fixes() == []
        assert "client/registerCapability" not in [each["method"] for each in wire.unasked]
        wire.tell("exit")


def test_a_client_is_sent_what_it_declares(folder, write):
    write("lib.nox", "")
    capabilities = json.loads(json.dumps(VS_CODE))
    capabilities["textDocument"]["documentSymbol"]["symbolKind"]["valueSet"].append(99)
    with serving(code=1) as wire:
        wire.begin(capabilities, folder)
        (watching,) = wire.next("client/registerCapability")["registrations"]
        assert watching["method"] == "workspace/didChangeWatchedFiles"
        assert watching["registerOptions"] == {"watchers": [{"globPattern": "**/*.nox"}]}
        (signature,) = wire.at("signatureHelp", 4, 28)["signatures"]
        assert (signature["activeParameter"], signature["parameters"][1]["label"]) == (1, [15, 20])
        assert wire.at("documentSymbol")[1]["kind"] == 23
        assert wire.fixes() == wire.fixes(only=["refactor", "quickfix"]) != []
        assert wire.fixes(only=["source.organizeImports"]) == wire.fixes(only=["quickfix.a"]) == []
        wire.tell("workspace/didChangeWatchedFiles", {"changes": [wire.document | {"type": 3}]})
        assert wire.at("hover", 3, 5)["contents"]["kind"] == "markdown"
        wire.tell("exit")


@pytest.mark.parametrize("shuts_down", [True, False])
def test_the_exit_code_on_a_socket(folder, shuts_down):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = spare.getsockname()
    with serving(f"--socket={address[1]}", code=0 if shuts_down else 1):
        deadline = time.monotonic() + 60
        while (connection := socket.socket()).connect_ex(address):
            connection.close()
            assert time.monotonic() < deadline
            time.sleep(0.05)
        with connection, connection.makefile("rwb") as stream:
            wire = Wire(stream, stream)
            wire.begin({}, folder)
            if shuts_down:
                wire.ask("shutdown")
            wire.tell("exit")
            stream.read()
