// The adapter's questions, as dialogs.

import * as vscode from "vscode";
import { asText } from "./words";

export interface Question {
  id: number;
  text: string;
  facts: string[];
  choices: { key: string; label: string }[];
}

export async function ask(session: vscode.DebugSession, question: Question): Promise<void> {
  await session.customRequest("nox/answer", { id: question.id, key: await answerTo(question) });
}

async function answerTo(question: Question): Promise<string> {
  const choices = question.choices.map(({ key, label }) => ({
    key,
    title: asText(label.charAt(0).toUpperCase() + label.slice(1)),
    isCloseAffordance: key === "n",
  }));
  // The wider choices are too long for buttons. The first button is the default, so an Enter that
  // was meant for the editor allows nothing.
  const more = { key: "?", title: "More…" };
  const buttons = [more, ...choices.filter(({ key }) => "yn".includes(key))];
  const options = { modal: true, detail: question.facts.join("\n") };
  const pressed = await vscode.window.showWarningMessage(asText(question.text), options, ...buttons);
  if (pressed !== more) return pressed?.key ?? "n";
  const items = choices.map(({ key, title }) => ({ key, label: title }));
  items.sort((a, b) => Number(b.key === "n") - Number(a.key === "n"));
  const listing = { placeHolder: question.text, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(items, listing))?.key ?? "n";
}
