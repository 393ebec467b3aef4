import * as vscode from "vscode";
import { debug, registerDebugging } from "./debugging";
import { repl, run } from "./running";
import { Server } from "./server";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const restart = () => server?.restart();
  server = new Server();
  context.subscriptions.push(
    ...registerDebugging(),
    vscode.commands.registerCommand("nox.run", run),
    vscode.commands.registerCommand("nox.debug", debug),
    vscode.commands.registerCommand("nox.repl", repl),
    vscode.commands.registerCommand("nox.restartServer", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      const settings = ["nox.serverPath", "nox.plugins", "nox.tools"];
      if (settings.some((name) => change.affectsConfiguration(name))) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
