// Finds Nox's programs. It knows nothing of VS Code, so that it can be tested alone.

import { accessSync, constants, statSync } from "node:fs";
import * as path from "node:path";

export interface Search {
  setting: string;
  /** Empty for a workspace that is not trusted. */
  folders: string[];
  pathVariable: string;
}

export interface Programs {
  server: string;
  nox: string;
}

const isWindows = process.platform === "win32";
const suffix = isWindows ? ".exe" : "";
const SERVER = `nox-lsp${suffix}`;

export function locate(search: Search): Programs | undefined {
  const server = candidates(search).find(isProgram);
  if (server === undefined) return undefined;
  // The `nox` on PATH may be the task runner of that name.
  return { server, nox: path.join(path.dirname(server), `nox${suffix}`) };
}

function candidates({ setting, folders, pathVariable }: Search): string[] {
  if (setting) {
    return path.isAbsolute(setting) ? [setting] : folders.map((each) => path.join(each, setting));
  }
  const environments = folders.flatMap((folder) =>
    [".venv", "venv"].map((name) => path.join(folder, name, isWindows ? "Scripts" : "bin")),
  );
  // A relative entry would lead into the workspace.
  const onPath = pathVariable.split(path.delimiter).filter((each) => path.isAbsolute(each));
  return [...environments, ...onPath].map((folder) => path.join(folder, SERVER));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
