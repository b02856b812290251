import type { ChalkInstance } from "chalk";
import type { Diagnostic } from "../source/diagnostic.js";
import { plain } from "./text.js";

type Placed = Omit<Diagnostic, "message">;

export const position = ({ file, line, column }: Placed): string =>
  plain(line > 0 ? `${file}:${line}:${column}` : file || "fenceline");

/** The source line, with carets under the part that is meant. */
export function excerptLines({ line, excerpt }: Placed, colour: ChalkInstance): string[] {
  if (!excerpt || excerpt.text.trim() === "") return [];
  const { text, start, length } = excerpt;
  const width = (from: number, to: number): number => [...plain(text.slice(from, to))].length;
  const carets = "^".repeat(Math.max(1, width(start, start + length)));
  const margin = " ".repeat(String(line).length);
  return [
    `  ${colour.dim(`${line} |`)} ${plain(text)}`,
    `  ${colour.dim(`${margin} |`)} ${" ".repeat(width(0, start))}${colour.red(carets)}`,
  ];
}

export function renderDiagnostic(
  diagnostic: Diagnostic,
  severity: "error" | "warning",
  colour: ChalkInstance,
): string {
  const label = severity === "error" ? colour.red.bold("error:") : colour.yellow.bold("warning:");
  const headline = `${position(diagnostic)}: ${label} ${plain(diagnostic.message)}`;
  return [headline, ...excerptLines(diagnostic, colour), ""].join("\n");
}
