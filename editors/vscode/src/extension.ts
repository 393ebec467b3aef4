import * as vscode from "vscode";
import { Arguments } from "./arguments";
import { debug, goToOrigin, registerDebugging } from "./debugging";
import { repl, run } from "./running";
import { Server } from "./server";
import { Tests } from "./testing";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  server = new Server();
  const [memory, tests] = [new Arguments(server, context.workspaceState), new Tests(server)];
  const restart = () => server?.restart().then(() => tests.find());
  context.subscriptions.push(
    tests,
    ...registerDebugging(memory),
    vscode.commands.registerCommand("nox.setArguments", (given?: vscode.Uri) => memory.change(given)),
    vscode.commands.registerCommand("nox.run", run),
    vscode.commands.registerCommand("nox.debug", debug),
    vscode.commands.registerCommand("nox.goToOrigin", goToOrigin),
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
