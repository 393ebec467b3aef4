// The user's settings. VS Code withholds a workspace's own until it is trusted.

import * as vscode from "vscode";
import { locate, Programs } from "./locate";

function setting<T>(name: string, otherwise: T): T {
  return vscode.workspace.getConfiguration("nox").get(name, otherwise);
}

export function pluginFlags(): string[] {
  // Both run code, by paths that may lead into the workspace even if the user's own settings name them.
  if (!vscode.workspace.isTrusted) return [];
  return [
    ...setting<string[]>("plugins", []).map((plugin) => `--plugin=${plugin}`),
    ...setting<string[]>("tools", []).map((file) => `--tools=${file}`),
  ];
}

export function runFlags(): string[] {
  return [...pluginFlags(), ...setting<string[]>("flags", [])];
}

/** If Nox cannot be found, this says how to mend that. */
export function programs(): Programs | undefined {
  const named = setting("serverPath", "");
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  const found = locate({
    setting: named,
    folders: folders.map((folder) => folder.uri.fsPath),
    pathVariable: process.env.PATH ?? "",
  });
  if (!found) void explainAbsence(named);
  return found;
}

async function explainAbsence(named: string): Promise<void> {
  const places = vscode.workspace.isTrusted ? "in this workspace's .venv or on PATH" : "on PATH";
  const message = named
    ? "The setting nox.serverPath does not name a program. Set it to the path of nox-lsp."
    : `Cannot find nox-lsp ${places}. Install Nox from its checkout with "pip install ." in a ` +
      "virtual environment, and set nox.serverPath to the nox-lsp there.";
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "nox.serverPath");
  }
}
