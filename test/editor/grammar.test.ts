import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { projectPath } from "../support/models.js";

const read = (path) => readFileSync(projectPath(path), "utf8");
const { patterns } = JSON.parse(read("editor/coh.tmLanguage.json"));

/** As TextMate does it for rules that do not nest: the leftmost match wins, and then the first rule. */
function scopesOf(line) {
  const rules = patterns.map(({ match, begin, end }) => match ?? `${begin}.*?${end}`);
  const scopes = {};
  for (let at = 0; at < line.length; at++) {
    for (const [index, rule] of rules.entries()) {
      const found = Object.assign(new RegExp(rule, "y"), { lastIndex: at }).exec(line);
      if (!found) continue;
      const { name, captures = { 0: { name } } } = patterns[index];
      for (const [group, scope] of Object.entries(captures)) scopes[found[group]] = scope.name;
      at += found[0].length - 1;
      break;
    }
  }
  return scopes;
}

test("the grammar knows every keyword of the parser", () => {
  const folder = "src/protocol/syntax";
  const parser = readdirSync(projectPath(folder)).map((file) => read(`${folder}/${file}`));
  const lists = parser.join("").match(/(?:accept|expect)Word\(cursor, [^)]*|KEYWORDS = [^;]*/g);
  const keywords = new Set(lists.join().match(/(?<=")[a-z]+(?=")/g));
  expect(keywords.size).toBeGreaterThan(50);
  const known = JSON.stringify(patterns.map(({ match }) => match)).match(/(?<=[(:|])[\w-]+/g);
  expect([...keywords].filter((word) => !known.includes(word))).toEqual([]);
});

test.each([
  ["home Directory {", { home: "storage.type", Directory: "entity.name.type" }],
  ["I on Load -> IS { send GetS to home }", { on: "keyword.control", home: "variable.language" }],
  ["x = msg.state // send", { state: undefined, "// send": "comment.line.double-slash" }],
  ['cover "on time": online', { '"on time"': "string.quoted.double", on: undefined }],
  ["claim starvation-free", { "starvation-free": "support.constant.property" }],
  ["fairness none Retry", { fairness: "keyword.other.property", none: "storage.modifier" }],
  ['liveness "a": whenever p eventually q', { eventually: "keyword.other.property" }],
])("%s", (line, expected) => {
  const scopes = scopesOf(line);
  for (const [text, scope] of Object.entries(expected)) {
    expect(scopes[text], text).toBe(scope && `${scope}.coh`);
  }
});
