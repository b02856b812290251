import { baseName } from "../source/source.js";

/** Escapes control and bidirectional characters, so that a user's text cannot garble the output. */
export const plain = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === "\t" ? " " : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export function size(bytes: number): string {
  const units = ["KiB", "MiB", "GiB", "TiB"];
  const power = Math.max(1, Math.min(units.length, Math.floor(Math.log2(bytes) / 10)));
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(amount < 10 && power > 1 ? 1 : 0)} ${units[power - 1]}`;
}

export const listArguments = (values: Readonly<Record<string, string>> = {}): string =>
  plain(
    Object.entries(values)
      .map(([name, value]) => `${name} = ${value}`)
      .join(", "),
  );

/** A line of the model, or of a file that it imports or extends. */
export const lineOf = ({ line, file }: { line: number; file?: string }): string =>
  file === undefined ? `line ${line}` : `${plain(baseName(file))}:${line}`;

/** Groups of lines, with an empty line between those that have any. */
export const paragraphs = (groups: readonly (readonly string[])[]): string =>
  `${groups
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n")}\n`;
