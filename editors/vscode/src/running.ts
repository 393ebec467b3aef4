// Run and REPL, in VS Code's terminal. No shell takes part, so a file's name is only ever a name.

import * as path from "node:path";
import * as vscode from "vscode";
import { programs, runFlags } from "./settings";

export function folderFor(uri: vscode.Uri | undefined): string | undefined {
  const folder = uri ? vscode.workspace.getWorkspaceFolder(uri) : undefined;
  if (folder) return folder.uri.fsPath;
  return uri ? path.dirname(uri.fsPath) : vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
}

/** The script that a command is for, once it and the files that it may import are saved. */
export async function savedScript(given?: vscode.Uri | string): Promise<vscode.Uri | undefined> {
  const named = typeof given === "string" ? vscode.Uri.parse(given) : given;
  const uri = named ?? vscode.window.activeTextEditor?.document.uri;
  if (!isTrusted()) return undefined;
  if (!uri || (await vscode.workspace.openTextDocument(uri)).languageId !== "nox") {
    void vscode.window.showErrorMessage("Open a Nox script first.");
    return undefined;
  }
  for (const each of vscode.workspace.textDocuments) {
    if (each.languageId === "nox" && each.isDirty && !each.isUntitled) await each.save();
  }
  const saved = uri.scheme === "untitled" ? await vscode.workspace.saveAs(uri) : uri;
  if (saved?.fsPath.includes("${")) {
    // Tasks and launch configurations both take that for a variable, and have no way to quote it.
    void vscode.window.showErrorMessage('VS Code cannot run a script with "${" in its path.');
    return undefined;
  }
  return saved;
}

export async function run(given?: vscode.Uri | string): Promise<void> {
  const script = await savedScript(given);
  const found = script && programs();
  if (!script || !found) return;
  // A task keeps its output on show when the script has ended, which a terminal would not.
  const words = ["run", ...runFlags(), script.fsPath];
  const execution = new vscode.ProcessExecution(found.nox, words, { cwd: folderFor(script) });
  const scope = vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "process" }, scope, "Run", "nox", execution);
  task.presentationOptions = { clear: true, echo: false, focus: true };
  await vscode.tasks.executeTask(task);
}

export function repl(): void {
  const found = isTrusted() ? programs() : undefined;
  if (!found) return;
  const shellArgs = ["repl", ...runFlags()];
  const cwd = folderFor(undefined);
  vscode.window.createTerminal({ name: "Nox", shellPath: found.nox, shellArgs, cwd }).show();
}

function isTrusted(): boolean {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showErrorMessage("Trust this workspace to run Nox scripts in it.");
  }
  return vscode.workspace.isTrusted;
}
