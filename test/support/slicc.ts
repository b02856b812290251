// The bundled SLICC protocol as one text, with edits.

import { readFileSync } from "node:fs";
import { verify } from "../../src/index.js";
import { projectPath } from "./models.js";

export type Edit = readonly [before: string, after: string];

const textOf = (file: string): string => readFileSync(projectPath(`models/${file}`), "utf8");

export function turnstile(...edits: Edit[]): string {
  const whole = textOf("turnstile.slicc").replace(/include "(turnstile\/.*)";/g, (_, file) =>
    textOf(file),
  );
  return edits.reduce((text, [before, after]) => {
    if (!text.includes(before)) throw new Error(`the protocol has no '${before}'`);
    return text.replace(before, () => after);
  }, whole);
}

export const ORDERING = { rubyConfig: projectPath("models/turnstile.py") };

export const edited = (...edits: Edit[]) => ({ name: "edited.slicc", text: turnstile(...edits) });

export const verifyEdited = (edits: Edit[], options = {}) =>
  verify(edited(...edits), { threads: 1, ...ORDERING, ...options });
