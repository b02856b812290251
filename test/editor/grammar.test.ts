import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { projectPath } from "../support/models.js";

const read = (path) => readFileSync(projectPath(path), "utf8");
const grammarText = read("editor/coh.tmLanguage.json");

await oniguruma.loadWASM(
  readFileSync(projectPath("node_modules/vscode-oniguruma/release/onig.wasm")),
);
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(grammarText, "coh.tmLanguage.json"),
}).loadGrammar("source.coh");

/** Each piece of the text that the grammar colours, with its scope. Neighbours of one scope are joined. */
function scopesOf(text) {
  const pieces = [];
  let ruleStack = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, ruleStack);
    ruleStack = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      const [piece, scope] = [line.slice(startIndex, endIndex), scopes[1]];
      if (startIndex > 0 && pieces.at(-1)[1] === scope) pieces.at(-1)[0] += piece;
      else pieces.push([piece, scope]);
    }
  }
  return Object.fromEntries(pieces.filter(([, scope]) => scope));
}

test("the grammar knows every keyword of the parser", () => {
  const folder = "src/protocol/syntax";
  const parser = readdirSync(projectPath(folder)).map((file) => read(`${folder}/${file}`));
  const lists = parser.join("").match(/(?:accept|expect)Word\(cursor, [^)]*|KEYWORDS = [^;]*/g);
  const keywords = new Set(lists.join().match(/(?<=")[a-z]+(?=")/g));
  expect(keywords.size).toBeGreaterThan(50);
  // Some words are keywords only beside others, so this reads the patterns themselves.
  const { patterns } = JSON.parse(grammarText);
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
  ["/* a\nsend\n*/ finish", { send: "comment.block", finish: "keyword.control" }],
])("%j", (line, expected) => {
  const scopes = scopesOf(line);
  for (const [text, scope] of Object.entries(expected)) {
    expect(scopes[text], text).toBe(scope && `${scope}.coh`);
  }
});
