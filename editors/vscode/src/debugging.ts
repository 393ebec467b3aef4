// Starts `nox dap`, and shows its questions as dialogs.

import * as vscode from "vscode";
import { folderFor, savedScript } from "./running";
import { programs, runFlags } from "./settings";

interface Question {
  id: number;
  text: string;
  facts: string[];
  choices: { key: string; label: string }[];
}

export function registerDebugging(): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider("nox", { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory("nox", {
      createDebugAdapterDescriptor() {
        const found = programs();
        return found && new vscode.DebugAdapterExecutable(found.nox, ["dap"]);
      },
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

function launching(script: vscode.Uri): vscode.DebugConfiguration {
  return { type: "nox", request: "launch", name: "Nox", program: script.fsPath, cwd: folderFor(script) };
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

async function ask(session: vscode.DebugSession, question: Question): Promise<void> {
  await session.customRequest("nox/answer", { id: question.id, key: await answerTo(question) });
}

async function answerTo(question: Question): Promise<string> {
  const choices = question.choices.map(({ key, label }) => ({
    key,
    title: asText(label.charAt(0).toUpperCase() + label.slice(1)),
    isCloseAffordance: key === "n",
  }));
  // The wider choices are too long for buttons. The first button is the default, so an Enter that
  // was meant for the editor allows nothing.
  const more = { key: "?", title: "More…" };
  const buttons = [more, ...choices.filter(({ key }) => "yn".includes(key))];
  const options = { modal: true, detail: question.facts.join("\n") };
  const pressed = await vscode.window.showWarningMessage(asText(question.text), options, ...buttons);
  if (pressed !== more) return pressed?.key ?? "n";
  const items = choices.map(({ key, title }) => ({ key, label: title }));
  items.sort((a, b) => Number(b.key === "n") - Number(a.key === "n"));
  const listing = { placeHolder: question.text, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(items, listing))?.key ?? "n";
}

/** A path is the script's own text, and must become neither a link to a command nor an icon. */
function asText(text: string): string {
  return text.replaceAll("](", "] (").replaceAll("$(", "$ (");
}
