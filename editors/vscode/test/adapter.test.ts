// `nox dap` through VS Code's own test client. NOX names the `nox` command.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, afterEach, beforeEach, test } from "node:test";
import { DebugClient } from "@vscode/debugadapter-testsupport";

const folder = mkdtempSync(path.join(tmpdir(), "nox é "));
const program = path.join(folder, "job.nox");
const threadId = 1;
writeFileSync(
  program,
  `main(int divisor = 1) {
    int total = 0;
    for (int i = 1; i <= 3; i++) {
        total += i;
    }
    yield total / divisor;
}`,
);

let client: DebugClient;

beforeEach(async () => {
  client = new DebugClient(process.env.NOX ?? "nox", "dap", "nox");
  client.defaultTimeout = 30_000;
  await client.start();
});
afterEach(() => client.stop());
after(() => {
  rmSync(folder, { recursive: true });
});

async function total(): Promise<string> {
  return (await client.evaluateRequest({ expression: "total", frameId: 1 })).body.result;
}

void test("it runs to the end, with its output", async () => {
  await Promise.all([
    client.configurationSequence(),
    client.launch({ program }),
    client.assertOutput("stdout", "6\n", 30_000),
    client.waitForEvent("terminated"),
  ]);
});

void test("it stops on entry", async () => {
  await Promise.all([
    client.configurationSequence(),
    client.launch({ program, stopOnEntry: true }),
    client.assertStoppedLocation("entry", { line: 2, path: program }),
  ]);
});

void test("it goes forwards and backwards between breakpoints", async () => {
  const place = { path: program, line: 4 };
  await client.hitBreakpoint({ program }, place);
  await Promise.all([client.continueRequest({ threadId }), client.assertStoppedLocation("breakpoint", place)]);
  assert.equal(await total(), "1");
  await Promise.all([client.stepBackRequest({ threadId }), client.assertStoppedLocation("step", { line: 3 })]);
  await Promise.all([client.reverseContinueRequest({ threadId }), client.assertStoppedLocation("breakpoint", place)]);
  assert.equal(await total(), "0");
  const { scopes } = (await client.scopesRequest({ frameId: 1 })).body;
  assert.deepEqual(
    scopes.map((scope) => scope.name),
    ["Locals", "Globals", "Registers", "Guards"],
  );
});

void test("it stops on an error", async () => {
  await Promise.all([
    client.configurationSequence(),
    client.launch({ program, args: { divisor: 0 } }),
    client.assertStoppedLocation("exception", { line: 6 }),
  ]);
  assert.equal(await total(), "6");
});

void test("an unknown request is refused", async () => {
  await assert.rejects(client.send("nonsense"), /no request/);
});
