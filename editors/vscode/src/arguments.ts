// Asks for the arguments of `main`, and remembers them for each script of the workspace.

import * as path from "node:path";
import * as vscode from "vscode";
import { savedScript } from "./running";
import { Server } from "./server";
import { asText, missing, objection, Parameter } from "./words";

/** By `type name`, so that one is asked for again when its parameter has changed. */
type Answers = Record<string, string | undefined>;

export class Arguments {
  constructor(
    private readonly server: Server,
    private readonly memory: vscode.Memento,
  ) {}

  /** Flags that give what a configuration leaves out. Undefined if the person has cancelled. */
  async complete(script: vscode.Uri, given: vscode.DebugConfiguration): Promise<string[] | undefined> {
    const parameters = await this.server.parameters(script);
    const asRequired = parameters.map((each) => ({ ...each, isRequired: true }));
    const open = missing(asRequired, given.args, given.flags);
    const unknown = missing(parameters, given.args, given.flags).filter(
      (each) => this.recall(script)[key(each)] === undefined,
    );
    if (!(await this.ask(script, unknown))) return undefined;
    return open.flatMap((each) => {
      const text = this.recall(script)[key(each)];
      return text === undefined ? [] : ["-a", `${each.name}=${text}`];
    });
  }

  /** The command, which also offers those that have defaults. */
  async change(given?: vscode.Uri | string): Promise<void> {
    const script = await savedScript(given);
    if (!script) return;
    const parameters = await this.server.parameters(script);
    if (parameters.length) await this.ask(script, parameters);
    else void vscode.window.showInformationMessage("This script takes no arguments.");
  }

  async forget(script: vscode.Uri): Promise<void> {
    await this.memory.update(script.toString(), undefined);
  }

  private recall(script: vscode.Uri): Answers {
    return this.memory.get<Answers>(script.toString(), {});
  }

  private async ask(script: vscode.Uri, parameters: Parameter[]): Promise<boolean> {
    const answers = { ...this.recall(script) };
    for (const each of parameters) {
      const isLeftOut = (text: string) => !text && !each.isRequired;
      const text = await vscode.window.showInputBox({
        title: asText(`${path.basename(script.fsPath)}: ${key(each)}`),
        prompt: asText(`${each.documentation} "Nox: Set Arguments" changes it later.`.trim()),
        placeHolder: each.isRequired ? undefined : `Leave it empty for ${each.default ?? "none"}`,
        value: answers[key(each)],
        ignoreFocusOut: true,
        validateInput: (typed) => (isLeftOut(typed) ? undefined : objection(each.type, typed)),
      });
      if (text === undefined) return false;
      answers[key(each)] = isLeftOut(text) ? undefined : text;
    }
    await this.memory.update(script.toString(), answers);
    return true;
  }
}

function key(parameter: Parameter): string {
  return `${parameter.type} ${parameter.name}`;
}
