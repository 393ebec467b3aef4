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
  // Denying comes first, so that an Enter that was meant for the editor allows nothing.
  const choices = [...question.choices].sort((a, b) => Number(b.key === "n") - Number(a.key === "n"));
  const items = choices.map(({ key, label }) => ({
    key,
    // A button takes `&&` for a shortcut.
    title: label.charAt(0).toUpperCase() + label.slice(1).replaceAll("&&", "& &"),
  }));
  const options = { modal: true, detail: question.facts.join("\n") };
  const chosen = await vscode.window.showWarningMessage(withoutLinks(question.text), options, ...items);
  await session.customRequest("nox/answer", { id: question.id, key: chosen?.key ?? "n" });
}

/** A path is the script's own text, and must not become a link to a command. */
function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}
