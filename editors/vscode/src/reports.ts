// Runs `nox test --json`, and puts what it reports in VS Code's terms.

import { spawn } from "node:child_process";
import * as path from "node:path";
import { text as textOf } from "node:stream/consumers";
import * as vscode from "vscode";

interface Place {
  file: string;
  line: number;
  column?: number;
}

interface Failure {
  type: string;
  message: string;
  suggestion: string | null;
  location: Place | null;
  stack: (Place & { function: string })[];
}

export interface Outcome {
  /** Null for a file that does not compile. */
  name: string | null;
  yields: string[];
  error: Failure | null;
  usage: { time_ms: number };
}

interface Report {
  tests: Outcome[];
  coverage?: { file: string; lines: Record<string, number> }[];
}

/** Rejects with what Nox has said, if that is no report. */
export async function reportOf(nox: string, words: string[], cwd: string, signal: AbortSignal): Promise<Report> {
  const child = spawn(nox, ["test", "--json", "--no-prompt", ...words], { cwd, signal, stdio: ["ignore", "pipe", "pipe"] });
  const ended = new Promise((resolve, reject) => child.on("close", resolve).on("error", reject));
  const [out, errors] = await Promise.all([textOf(child.stdout), textOf(child.stderr), ended]);
  try {
    const report = JSON.parse(out) as Report;
    if (Array.isArray(report.tests)) return report;
  } catch {
    // Its complaint says more than the parser's.
  }
  throw new Error((errors || out).trim() || "Nox ended without a report.");
}

export function messageOf(failure: Failure, cwd: string): vscode.TestMessage {
  const kind = failure.type === "Error" ? "" : `${failure.type}: `;
  const message = new vscode.TestMessage([kind + failure.message, failure.suggestion ?? ""].join("\n").trim());
  const at = (place: Place) =>
    [vscode.Uri.file(path.resolve(cwd, place.file)), new vscode.Position(place.line - 1, (place.column ?? 1) - 1)] as const;
  if (failure.location) message.location = new vscode.Location(...at(failure.location));
  message.stackTrace = failure.stack.map((each) => new vscode.TestMessageStackFrame(each.function, ...at(each)));
  return message;
}

/** Adds up the reports of several test files, which may import the same file. */
export class Coverage {
  private readonly counts = new Map<string, Map<number, number>>();

  add(report: Report, cwd: string): void {
    for (const { file, lines } of report.coverage ?? []) {
      const counts = this.counts.get(path.resolve(cwd, file)) ?? new Map<number, number>();
      this.counts.set(path.resolve(cwd, file), counts);
      for (const [line, count] of Object.entries(lines)) counts.set(+line, (counts.get(+line) ?? 0) + count);
    }
  }

  files(): CoveredFile[] {
    return [...this.counts].map(([file, counts]) => new CoveredFile(vscode.Uri.file(file), counts));
  }
}

export class CoveredFile extends vscode.FileCoverage {
  readonly lines: vscode.StatementCoverage[];

  constructor(uri: vscode.Uri, counts: Map<number, number>) {
    super(uri, new vscode.TestCoverageCount([...counts.values()].filter(Boolean).length, counts.size));
    this.lines = [...counts].map(([line, count]) => new vscode.StatementCoverage(count, new vscode.Position(line - 1, 0)));
  }
}
