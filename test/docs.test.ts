// Checks the manual's links. docs.slow.ts runs its commands.

import { existsSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { PAGES, textOf } from "./support/manual.js";
import { projectPath } from "./support/models.js";

const CODE_BLOCK = /^```[^]*?^```/gm;

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page: string): string[] =>
  [
    ...textOf(page)
      .replace(CODE_BLOCK, "")
      .matchAll(/^#+ (.*)/gm),
  ].map(([, title = ""]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** A page's relative links, with each target as a path from the project's root. */
function linksOf(page: string): { target: string; anchor?: string }[] {
  const prose = textOf(page)
    .replace(CODE_BLOCK, "")
    .replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    target: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }));
}

test.each(["README.md", ...PAGES])("each link of %s leads to a file and its heading", (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) =>
      !existsSync(projectPath(target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test("the index lists every page", () => {
  const index = "docs/README.md";
  const listed = [index, ...linksOf(index).map(({ target }) => target)];
  expect(PAGES.length).toBeGreaterThan(1);
  expect(PAGES.filter((page) => !listed.includes(page))).toEqual([]);
});
