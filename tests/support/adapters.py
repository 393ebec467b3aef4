"""A client of the real `nox dap`, on stdio."""

import json
import subprocess
from contextlib import contextmanager

from tests.support.processes import NOX


class Client:
    def __init__(self, process):
        self.process = process
        self.events = []
        self.sent = 0

    def read(self):
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def write(self, data):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self.process.stdin.flush()

    def attempt(self, command, **arguments):
        self.sent += 1
        request = {"type": "request", "seq": self.sent, "command": command, "arguments": arguments}
        self.write(json.dumps(request).encode())
        while (message := self.read())["type"] == "event":
            self.events.append(message)
        return message

    def ask(self, command, **arguments):
        response = self.attempt(command, **arguments)
        assert response["success"], response
        return response["body"]

    def event(self, name):
        while not (found := [each for each in self.events if each["event"] == name]):
            self.events.append(self.read())
        self.events.remove(found[0])
        return found[0]["body"]

    def launch(self, *breakpoints, **arguments):
        self.ask("launch", **{"program": "job.nox"} | arguments)
        self.event("initialized")
        placed = self.ask("setBreakpoints", source={"path": "job.nox"}, breakpoints=breakpoints)
        self.ask("configurationDone")
        return placed["breakpoints"]

    def stop(self, command=None, **arguments):
        if command:
            self.ask(command, threadId=1, **arguments)
        reason = self.event("stopped")["reason"]
        return reason, self.ask("stackTrace", threadId=1)["stackFrames"][0]["line"]

    def variables(self, reference, **page):
        found = self.ask("variables", variablesReference=reference, **page)["variables"]
        return {each["name"]: each for each in found}

    def output(self):
        self.event("terminated")
        return "".join(each["body"]["output"] for each in self.events if each["event"] == "output")

    def printed(self):
        """Since this was last asked, and up to the answer to a new request."""
        self.ask("threads")
        found = [each["body"]["output"] for each in self.events if each["event"] == "output"]
        self.events = [each for each in self.events if each["event"] != "output"]
        return "".join(found)

    def scope(self, name, frame=1):
        scopes = self.ask("scopes", frameId=frame)["scopes"]
        return next(each["variablesReference"] for each in scopes if each["name"] == name)

    def value(self, expression, context="watch"):
        return self.ask("evaluate", expression=expression, frameId=1, context=context)["result"]


@contextmanager
def adapter(*flags, **about_client):
    words = [*NOX, "dap", *flags]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        client = Client(process)
        client.capabilities = client.ask("initialize", adapterID="nox", **about_client)
        yield client
        client.ask("disconnect")
        assert process.wait(30) == 0
