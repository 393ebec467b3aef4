// The arguments of `main`, as a person types them. It knows nothing of VS Code.

export interface Parameter {
  name: string;
  type: string;
  isRequired: boolean;
  default: string | null;
  documentation: string;
}

/** Those that are required, and that a launch configuration does not give. */
export function missing(parameters: Parameter[], args: unknown, flags: unknown): Parameter[] {
  const words = [flags, args].flatMap((each) => (Array.isArray(each) ? each.map(String) : []));
  // What is in a JSON text or a file is for Nox to find out.
  if (words.some((word) => /^--args(=|$)/.test(word))) return [];
  const given = new Set(args && !Array.isArray(args) ? Object.keys(args) : []);
  words.forEach((word, at) => {
    const isPair = ["-a", "--arg"].includes(words[at - 1] ?? "");
    const name = (isPair ? /^(\w+)=/ : /^(?:--arg=(?=\w+=)|--)(\w+)(?:=|$)/).exec(word)?.[1];
    if (name) given.add(name);
  });
  return parameters.filter((each) => each.isRequired && !given.has(each.name));
}

/** Why a text is no value of a type, if that is plain to see. Nox has the last word. */
export function objection(type: string, text: string): string | undefined {
  if (type === "string" || (type.endsWith("?") && text === "null")) return undefined;
  switch (type.replace(/\?$/, "")) {
    case "int":
      return /^[-+]?\d+$/.test(text) ? undefined : "Write a whole number.";
    case "double":
      return text.trim() && !Number.isNaN(Number(text)) ? undefined : "Write a number.";
    case "boolean":
      return /^(true|false)$/i.test(text) ? undefined : "Write true or false.";
  }
  try {
    JSON.parse(text);
    return undefined;
  } catch {
    return `Write JSON, such as ${type.endsWith("]") ? "[1, 2]" : '{"key": "text"}'}.`;
  }
}

/** A script's own text must become neither a link to a command nor an icon. */
export function asText(text: string): string {
  return text.replaceAll("](", "] (").replaceAll("$(", "$ (");
}

/** For a terminal, which would obey escape codes, and needs both halves of a line end. */
export function asOutput(text: string): string {
  const spelt = (found: string) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const lines = text.split(/\r?\n/).map((line) => line.replace(/(?!\t)[\p{Cc}\p{Bidi_Control}]/gu, spelt));
  return lines.map((line) => `${line}\r\n`).join("");
}
