// Parsers of flags' values.

import { InvalidArgumentError } from "commander";
import { didYouMean } from "../source/suggest.js";

export const oneOf =
  (...choices: string[]) =>
  (text: string): string => {
    if (choices.includes(text)) return text;
    throw new InvalidArgumentError(
      `Choose from ${choices.join(", ")}${didYouMean(text, choices) || "."}`,
    );
  };

export const wholeNumber =
  (most = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    const value = /^\d[\d_,]*(e\d+)?$/.test(text)
      ? Number(text.replace(/[_,](?=\d{3})/g, ""))
      : NaN;
    if (value >= 1 && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? "of at least 1" : `from 1 to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };

export function seconds(text: string): number {
  const value = Number(text.replace(/s$/, ""));
  if (value > 0) return value;
  throw new InvalidArgumentError("Give a number of seconds above 0.");
}

export function byteCount(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
  const bytes = Number(amount) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
  if (bytes >= 0) return Math.floor(bytes);
  throw new InvalidArgumentError("Give a size such as 512M or 16G.");
}

export function definition(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [name]: value };
}

/** A forgotten name would make a file of the next flag. */
export function fileName(text: string): string {
  if (!text.startsWith("-")) return text;
  throw new InvalidArgumentError(`Give a file's name, or write ./${text} if this is one.`);
}

export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];
