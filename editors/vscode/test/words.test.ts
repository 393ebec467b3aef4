import assert from "node:assert/strict";
import { test } from "node:test";
import { asOutput, missing, objection } from "../src/words";

const parameters = ["a", "b", "arg"].map((name) => ({ name, type: "int", isRequired: name !== "arg", default: null, documentation: "" }));

void test("only what a configuration leaves out is missing", () => {
  const names = (args: unknown, flags: unknown = []) => missing(parameters, args, flags).map(({ name }) => name).join();
  assert.equal(names(undefined), "a,b");
  assert.equal(names({ a: 0 }), "b");
  assert.equal(names(["--b", "1"]), "a");
  assert.equal(names(["--a=1"], ["-a", "b=2"]), "");
  assert.equal(names(["--arg=a=1", "--allow-env=b"]), "b");
  assert.equal(names(["--args", "@given.json"]), "");
});

void test("an answer is checked against its type", () => {
  const fitting = { int: "-3", "int?": "null", double: "1e3", boolean: "True", string: "", "int[]": "[1]" };
  for (const [type, text] of Object.entries(fitting)) assert.equal(objection(type, text), undefined);
  for (const type of ["int", "double", "boolean?", "json"]) assert.match(objection(type, "x") ?? "", /^Write/);
});

void test("output cannot drive a terminal", () => {
  assert.equal(asOutput("a\x1b[2J\tb\nc\u202e"), "a\\u001b[2J\tb\r\nc\\u202e\r\n");
});
