// Runs the manual. A block such as `coh FILE` writes a file, and `diff FILE` edits it. Each
// `fenceline` command of an `sh` block is run, and a `text` block after it must be in the last one's
// output, with `...` for what is left out.

import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "./support/cli.js";
import { scratchFolder } from "./support/folder.js";
import { projectPath } from "./support/models.js";

const pages = ["README.md", ...readdirSync(projectPath("docs")).map((file) => `docs/${file}`)];
const textOf = (page) => readFileSync(projectPath(page), "utf8");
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

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file, and to a heading in it", () => {
  const broken = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) => {
      const prose = textOf(page).replace(/^```[^]*?^```|`[^`\n]*`/gm, "");
      return [...prose.matchAll(/\]\(([\w./+-]*)(?:#([\w-]+))?\)/g)].flatMap(
        ([link, path, anchor]) => {
          const target = path ? join(dirname(page), path) : page;
          const isGood =
            existsSync(projectPath(target)) && (!anchor || anchorsOf(target).includes(anchor));
          return isGood ? [] : [`${page}: ${link}`];
        },
      );
    });
  expect(broken).toEqual([]);
});
