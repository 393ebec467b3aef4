// Starts `nox dap`, on what F5, a link or a test asks for.

import { randomUUID } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import { Arguments } from "./arguments";
import { ask, Question } from "./questions";
import { folderFor, savedScript } from "./running";
import { programs, runFlags } from "./settings";

interface Message {
  event?: string;
  command?: string;
  success?: boolean;
  message?: string;
  body?: { exitCode?: number; reason?: string; text?: string };
}

interface Selected {
  container: { variablesReference: number };
  variable: { name: string };
}

/** With neither, it was stopped before its end. */
export interface Ending {
  hasPassed?: boolean;
  error?: string;
}

export function registerDebugging(memory: Arguments): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider("nox", {
      resolveDebugConfiguration,
      // By now `${file}` is a path, and a `${` in an answer stays as it is typed.
      async resolveDebugConfigurationWithSubstitutedVariables(_, given) {
        const script = scriptOf(given);
        if (!script || given.test || given.replay || !Array.isArray(given.flags)) return given;
        const more = await memory.complete(script, given);
        return more && { ...given, flags: [...(given.flags as unknown[]), ...more] };
      },
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory("nox", {
      createDebugAdapterDescriptor() {
        const found = programs();
        return found && new vscode.DebugAdapterExecutable(found.nox, ["dap"]);
      },
    }),
    listen(({ configuration }, { command, success, message }) => {
      // Or an answer that Nox refuses would be given again at every F5.
      const script = scriptOf(configuration);
      if (script && command === "launch" && !success && message?.includes("The argument `")) void memory.forget(script);
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(async ({ session, event, body }) => {
      if (session.type === "nox" && event === "nox/ask") await ask(session, body as Question);
    }),
  ];
}

export async function debug(given?: vscode.Uri | string): Promise<void> {
  const script = await savedScript(given);
  if (!script) return;
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(script), launching(script));
}

/** From the menu of a variable. */
export async function goToOrigin({ container, variable }: Selected): Promise<void> {
  const { variablesReference } = container;
  await vscode.debug.activeDebugSession?.customRequest("nox/origin", { variablesReference, name: variable.name });
}

export async function debugTest(script: vscode.Uri, test: string, testRun: vscode.TestRun): Promise<Ending> {
  const [mark, ending] = [randomUUID(), {} as Ending];
  const owned = [
    listen(({ configuration }, { event, command, success, message, body }) => {
      if (configuration.mark !== mark) return;
      if (command === "launch" && !success) ending.error = message;
      if (event === "stopped" && body?.reason === "exception") ending.error = body.text;
      if (event === "exited") ending.hasPassed = body?.exitCode === 0;
      if (ending.hasPassed === false) ending.error ??= "It failed: see the Debug Console.";
    }),
  ];
  const ended = new Promise((resolve) => {
    const onEnd = ({ configuration }: vscode.DebugSession) => {
      if (configuration.mark === mark) resolve(undefined);
    };
    owned.push(vscode.debug.onDidTerminateDebugSession(onEnd));
  });
  const configuration = { ...plainly(script), name: test, test, mark };
  if (await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(script), configuration, { testRun })) await ended;
  vscode.Disposable.from(...owned).dispose();
  return ending;
}

function listen(hear: (session: vscode.DebugSession, message: Message) => void): vscode.Disposable {
  return vscode.debug.registerDebugAdapterTrackerFactory("nox", {
    createDebugAdapterTracker: (session) => ({
      onDidSendMessage(message: Message) {
        hear(session, message);
      },
    }),
  });
}

/** As `launch.json` says for this script, or else for any script. */
function launching(script: vscode.Uri): vscode.DebugConfiguration {
  const folder = vscode.workspace.getWorkspaceFolder(script)?.uri.fsPath ?? "";
  const listed = vscode.workspace.getConfiguration("launch", script).get<vscode.DebugConfiguration[]>("configurations", []);
  const entries = listed.filter((each) => each.type === "nox" && !each.test && !each.replay);
  const expanded = (text: unknown) => String(text).replace(/\$\{workspace(Folder|Root)\}/g, () => folder);
  const entry =
    entries.find((each) => path.resolve(folder, expanded(each.cwd ?? "."), expanded(each.program)) === script.fsPath) ??
    entries.find((each) => each.program === "${file}");
  return { ...plainly(script), ...entry, program: script.fsPath };
}

function plainly(script: vscode.Uri): vscode.DebugConfiguration {
  return { type: "nox", request: "launch", name: "Nox", program: script.fsPath, cwd: folderFor(script) };
}

function scriptOf({ program, cwd }: vscode.DebugConfiguration): vscode.Uri | undefined {
  const folder = typeof cwd === "string" ? cwd : ".";
  return typeof program === "string" ? vscode.Uri.file(path.resolve(folder, program)) : undefined;
}

async function resolveDebugConfiguration(
  folder: vscode.WorkspaceFolder | undefined,
  given: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration | undefined> {
  let configuration = given;
  if (!given.type) {
    // F5, with no launch.json.
    const script = await savedScript();
    if (!script) return undefined;
    configuration = { ...given, ...launching(script) };
  }
  const own: unknown = configuration.flags ?? [];
  const flags = Array.isArray(own) ? [...runFlags(), ...(own as unknown[])] : own;
  return { cwd: folder?.uri.fsPath, ...configuration, flags, canAsk: true };
}
