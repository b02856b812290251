// Runs the manual. A block such as `coh FILE` writes a file, and `diff FILE` edits it. Each
// `fenceline` command of an `sh` block is run, and a `text` block after it must be in the last one's
// output, with `...` for what is left out.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "./support/cli.js";
import { scratchFolder } from "./support/folder.js";
import { PAGES, textOf } from "./support/manual.js";
import { projectPath } from "./support/models.js";

const pages = ["README.md", ...PAGES];
const commandsIn = (text) =>
  [...text.matchAll(/^(?:.*npx )?fenceline (.*)$/gm)].map(([, args]) =>
    args.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', "")),
  );

function patch(path, diff) {
  const side = (other) =>
    diff.replace(new RegExp(`^\\${other}.*\\n`, "gm"), "").replace(/^./gm, "");
  const text = readFileSync(path, "utf8");
  expect(text).toContain(side("+"));
  writeFileSync(path, text.replace(side("+"), side("-")));
}

test.each(pages.filter((page) => commandsIn(textOf(page)).length > 0))(
  "%s does what it says",
  (page) => {
    const cwd = scratchFolder();
    cpSync(projectPath("models"), join(cwd, "models"), { recursive: true });
    const blocks = [...textOf(page).matchAll(/^```(\w*) ?(.*)\n([^]*?)^```/gm)];
    let output = "";
    blocks.forEach(([, language, file, body], at) => {
      if (language !== "diff" && file) writeFileSync(join(cwd, file), body);
      if (language === "diff") patch(join(cwd, file), body);
      for (const args of language === "sh" ? commandsIn(body) : []) {
        const { status, stdout, stderr } = fenceline(args, { cwd });
        expect(status, stderr).toBe(blocks[at + 1]?.[3].includes("FAIL") ? 1 : 0);
        output = stdout;
      }
      for (const part of language === "text" ? body.split("...\n") : []) {
        expect(output).toContain(part);
        output = output.slice(output.indexOf(part) + part.length);
      }
    });
  },
);
