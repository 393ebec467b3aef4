// The Testing view. The language server finds the tests, and `nox test` or the adapter runs them.

import * as vscode from "vscode";
import { debugTest } from "./debugging";
import { Coverage, CoveredFile, messageOf, Outcome, reportOf } from "./reports";
import { folderFor, savedScript } from "./running";
import { Server } from "./server";
import { programs, runFlags } from "./settings";
import { asOutput, asText } from "./words";

const { Run, Debug, Coverage: Covering } = vscode.TestRunProfileKind;
const PAUSE = 300; // Milliseconds without an edit.

export class Tests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("nox", "Nox");
  private readonly owned: { dispose(): unknown }[] = [this.controller];
  private readonly stale = new Map<string, vscode.Uri | undefined>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly server: Server) {
    this.controller.refreshHandler = () => this.find();
    const running = this.profile("Run", Run);
    const debugging = this.profile("Debug", Debug);
    this.profile("Coverage", Covering).loadDetailedCoverage = (_, file) =>
      Promise.resolve(file instanceof CoveredFile ? file.lines : []);
    const scripts = vscode.workspace.createFileSystemWatcher("**/*.nox", false, false, true);
    // When a folder comes or goes, nothing is said of the files in it.
    const anything = vscode.workspace.createFileSystemWatcher("**/*", true, true, false);
    const edited = ({ languageId, uri }: vscode.TextDocument) => {
      if (languageId === "nox" && uri.scheme === "file") this.findSoon(uri);
    };
    this.owned.push(
      scripts,
      anything,
      scripts.onDidCreate(this.findSoon),
      scripts.onDidChange(this.findSoon),
      anything.onDidDelete((gone) => {
        for (const [id, file] of this.controller.items) {
          if (`${id}/`.startsWith(`${gone.toString()}/`)) this.findSoon(file.uri);
        }
      }),
      vscode.workspace.onDidRenameFiles(() => this.find()),
      vscode.workspace.onDidChangeWorkspaceFolders(() => {
        this.findSoon(undefined);
      }),
      vscode.workspace.onDidOpenTextDocument(edited),
      vscode.workspace.onDidCloseTextDocument(edited),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        edited(document);
      }),
      vscode.commands.registerCommand("nox.runTest", this.link(running)),
      vscode.commands.registerCommand("nox.debugTest", this.link(debugging)),
    );
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.owned).dispose();
  }

  /** In one file, or else in all. */
  async find(only?: vscode.Uri): Promise<void> {
    const { controller } = this;
    const gone = new Set(only ? [only.toString()] : [...controller.items].map(([id]) => id));
    for (const found of await this.server.tests(only)) {
      const uri = vscode.Uri.parse(found.uri);
      if (uri.scheme !== "file") continue;
      const label = asText(vscode.workspace.asRelativePath(uri));
      const file = controller.items.get(uri.toString()) ?? controller.createTestItem(uri.toString(), label, uri);
      controller.items.add(file);
      gone.delete(file.id);
      const tests = new Map<string, vscode.TestItem>(); // A name may be declared twice, by mistake.
      for (const { name, range } of found.tests) {
        const test = file.children.get(name) ?? controller.createTestItem(name, name, uri);
        test.range = new vscode.Range(range.start.line, range.start.character, range.end.line, range.end.character);
        tests.set(name, test);
      }
      file.children.replace([...tests.values()]);
    }
    for (const id of gone) controller.items.delete(id);
  }

  private readonly findSoon = (only: vscode.Uri | undefined): void => {
    this.stale.set(only?.toString() ?? "", only);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (const each of this.stale.values()) void this.find(each);
      this.stale.clear();
    }, PAUSE);
  };

  private profile(label: string, kind: vscode.TestRunProfileKind): vscode.TestRunProfile {
    return this.controller.createRunProfile(label, kind, (request) => this.perform(request), true);
  }

  private link(profile: vscode.TestRunProfile) {
    return async (given: string, name: string) => {
      const script = await savedScript(given);
      if (!script) return;
      await this.find(script);
      const test = this.controller.items.get(script.toString())?.children.get(name);
      if (test) await this.perform(new vscode.TestRunRequest([test], [], profile));
    };
  }

  private async perform(request: vscode.TestRunRequest): Promise<void> {
    const run = this.controller.createTestRun(request);
    const coverage = request.profile?.kind === Covering ? new Coverage() : undefined;
    try {
      const chosen = this.chosen(request);
      for (const test of [...chosen.values()].flat()) run.enqueued(test);
      for (const [file, tests] of chosen) {
        const script = run.token.isCancellationRequested ? undefined : await savedScript(file.uri);
        if (!script) break;
        if (request.profile?.kind === Debug) await debugEach(run, script, tests);
        else await runAll(run, script, tests, coverage);
      }
      for (const file of coverage?.files() ?? []) run.addCoverage(file);
    } finally {
      run.end();
    }
  }

  /** By their file. */
  private chosen({ include, exclude }: vscode.TestRunRequest): Map<vscode.TestItem, vscode.TestItem[]> {
    const chosen = new Map<vscode.TestItem, vscode.TestItem[]>();
    for (const [, file] of this.controller.items) {
      const isIn = (listed: readonly vscode.TestItem[], test: vscode.TestItem) => listed.includes(file) || listed.includes(test);
      const all = [...file.children].map(([, test]) => test);
      const tests = all.filter((test) => isIn(include ?? [file], test) && !isIn(exclude ?? [], test));
      if (tests.length) chosen.set(file, tests);
    }
    return chosen;
  }
}

async function runAll(run: vscode.TestRun, script: vscode.Uri, tests: vscode.TestItem[], coverage?: Coverage): Promise<void> {
  const found = programs();
  if (!found) return;
  const [cwd, stopping] = [folderFor(script) ?? ".", new AbortController()];
  const listening = run.token.onCancellationRequested(() => {
    stopping.abort();
  });
  const words = [...runFlags(), ...(coverage ? ["--coverage"] : []), ...tests.map(({ id }) => `--name=${id}`)];
  for (const test of tests) run.started(test);
  try {
    const report = await reportOf(found.nox, [...words, script.fsPath], cwd, stopping.signal);
    coverage?.add(report, cwd);
    for (const test of tests) {
      const outcome = report.tests.find(({ name }) => name === test.id || name === null);
      if (outcome) show(run, test, outcome, cwd);
    }
  } catch (problem) {
    const message = new vscode.TestMessage((problem as Error).message);
    for (const test of stopping.signal.aborted ? [] : tests) run.errored(test, message);
  } finally {
    listening.dispose();
  }
}

function show(run: vscode.TestRun, test: vscode.TestItem, outcome: Outcome, cwd: string): void {
  const { name, yields, error, usage } = outcome;
  const verdict = error ? `FAIL ${test.id}: ${error.message}` : `ok   ${test.id}`;
  run.appendOutput(asOutput([...yields, verdict].join("\n")), undefined, test);
  if (!error) run.passed(test, usage.time_ms);
  else if (name === null) run.errored(test, messageOf(error, cwd));
  else run.failed(test, messageOf(error, cwd), usage.time_ms);
}

async function debugEach(run: vscode.TestRun, script: vscode.Uri, tests: vscode.TestItem[]): Promise<void> {
  for (const test of tests) {
    run.started(test);
    const ending = await debugTest(script, test.id, run);
    if (ending.hasPassed) run.passed(test);
    else if (ending.error) run.failed(test, new vscode.TestMessage(ending.error));
    else return; // The person has stopped it, and so the rest too.
  }
}
