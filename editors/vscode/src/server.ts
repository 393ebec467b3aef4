// The language server's life.

import { LanguageClient } from "vscode-languageclient/node";
import { pluginFlags, programs } from "./settings";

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
      },
    );
    await this.client.start();
  }
}
