// The language server's life, and the requests that are Nox's own.

import * as vscode from "vscode";
import { LanguageClient, Range } from "vscode-languageclient/node";
import { pluginFlags, programs } from "./settings";
import { Parameter } from "./words";

interface FileOfTests {
  uri: string;
  tests: { name: string; range: Range }[];
}

const SHOW_SIGNATURE = { title: "Show the signature", command: "editor.action.triggerParameterHints" };

export class Server {
  private client: LanguageClient | undefined;
  private turn = Promise.resolve();

  /** Restarts take turns, since settings can change faster than a server starts. */
  restart(): Promise<void> {
    const again = () => this.stop().then(() => this.start());
    return (this.turn = this.turn.then(again, again));
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    if (client?.isRunning()) await client.dispose();
  }

  /** Of one file, or else of all. */
  tests(only?: vscode.Uri): Promise<FileOfTests[]> {
    return this.list("nox/tests", only);
  }

  parameters(script: vscode.Uri): Promise<Parameter[]> {
    return this.list("nox/parameters", script);
  }

  private async list<T>(method: string, uri?: vscode.Uri): Promise<T[]> {
    await this.turn.catch(() => undefined);
    return this.client?.isRunning() ? this.client.sendRequest<T[]>(method, { uri: uri?.toString() }) : [];
  }

  private async start(): Promise<void> {
    const found = programs();
    if (!found) return;
    this.client = new LanguageClient(
      "nox",
      "Nox",
      { command: found.server, args: pluginFlags() },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ language: "nox", scheme })),
        initializationOptions: { hasGrammar: true },
        middleware: {
          async provideCompletionItem(document, position, context, token, next) {
            const found = await next(document, position, context, token);
            // A snippet leaves the cursor between a call's parentheses, which nobody has typed.
            for (const item of (Array.isArray(found) ? found : found?.items) ?? []) {
              if (item.insertText instanceof vscode.SnippetString) item.command = SHOW_SIGNATURE;
            }
            return found;
          },
        },
      },
    );
    await this.client.start();
  }
}
