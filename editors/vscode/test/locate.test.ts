import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import { locate } from "../src/locate";

const root = mkdtempSync(path.join(tmpdir(), "nox-"));
after(() => {
  rmSync(root, { recursive: true });
});

function program(folder: string): string {
  const file = path.join(root, folder, "nox-lsp");
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, "", { mode: 0o755 });
  return file;
}

const [named, inWorkspace, onPath] = [program("own"), program("work/.venv/bin"), program("bin")];
const search = { setting: "", folders: [path.join(root, "work")], pathVariable: path.dirname(onPath) };

void test("the setting comes first, then the workspace, then PATH", () => {
  assert.equal(locate({ ...search, setting: named })?.server, named);
  assert.equal(locate(search)?.server, inWorkspace);
  assert.deepEqual(locate({ ...search, folders: [] }), { server: onPath, nox: path.join(root, "bin/nox") });
});

void test("a wrong setting is not passed over in silence", () => {
  assert.equal(locate({ ...search, setting: path.join(root, "missing") }), undefined);
});

void test("nothing relative is used without a trusted folder", () => {
  process.chdir(root);
  assert.equal(locate({ setting: "", folders: [], pathVariable: "bin" }), undefined);
  assert.equal(locate({ setting: "bin/nox-lsp", folders: [], pathVariable: "" }), undefined);
});
