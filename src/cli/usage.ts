// Puts the complaints of the parser of flags in our words.

import type { CommanderError } from "commander";
import { commandLine } from "../report/command.js";
import { kindOfFile, type FileKind } from "../source/endings.js";
import { ADVICE_ON_COMMANDS, adviceOnFlag } from "./other-tools.js";

const COMMAND_FOR: Readonly<Record<FileKind, string>> = {
  protocol: "verify",
  murphi: "verify",
  slicc: "verify",
  program: "reach",
  // It refuses the file, and says which tool takes it.
  cat: "verify",
  trace: "replay",
};

/** `args` are those after `fenceline`. */
export function usageCause({ code, message }: CommanderError, args: readonly string[]): string {
  if (code === "commander.help") return "name a command";
  const [cause, guess] = message.replace(/^error: /, "").split("\n(Did you mean ");
  const hint = hintFor(code, /'(.*)'/s.exec(cause)?.[1] ?? "", args);
  if (hint) return `${cause}; ${hint}`;
  return guess ? `${cause}; did you mean ${guess.slice(0, -1)}` : cause;
}

function hintFor(code: string, word: string, args: readonly string[]): string | undefined {
  if (code === "commander.unknownCommand") {
    const kind = kindOfFile(word);
    return kind ? `try ${commandLine([COMMAND_FOR[kind], ...args])}` : ADVICE_ON_COMMANDS.get(word);
  }
  if (code !== "commander.unknownOption") return undefined;
  // Memorax takes its flags before its command.
  const advice = adviceOnFlag(word, args[0].startsWith("-") ? undefined : args[0]);
  if (advice) return advice;
  if (/^-[a-z][a-z-]{3,}$/.test(word)) return "our long flags start with two hyphens";
  return undefined;
}
