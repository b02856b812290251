import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadModel, readSpecification } from "../../src/commands/inputs/models.js";
import { checkProtocol } from "../../src/protocol/check/protocol.js";
import { typeName } from "../../src/protocol/check/types.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { InputError } from "../../src/source/diagnostic.js";
import { quote } from "../../src/source/source.js";
import { dice } from "../support/dice.js";
import { sample } from "../support/mutants.js";
import { runs } from "../support/programs.js";
import { checkVariant, LENDING, unmarked } from "../support/protocols.js";

const variant = (text) => `protocol test extends "msi"\n${text}`;
const check = (text, name = "test.coh") =>
  checkProtocol(readSpecification(loadModel({ text, name })));
const placesOf = (diagnostics) => diagnostics.map(({ line, column }) => ({ line, column }));

function outcomeOf(text, define = {}) {
  try {
    return { errors: [], warnings: lowerProtocol(check(text), { define }).warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { errors: error.diagnostics, warnings: error.warnings };
  }
}

/** There must be an error at each section sign, a warning at each pilcrow, and nothing else. */
function expectMarks(marked, define = {}) {
  const { text, places } = unmarked(variant(marked));
  const { errors, warnings } = outcomeOf(text, define);
  expect(placesOf(errors)).toEqual(places);
  expect(placesOf(warnings)).toEqual(unmarked(variant(marked), "¶").places);
  for (const { message } of warnings) expect(message).toContain("not used with these parameters");
}

test.each([
  [
    "in one row",
    "cache L1 { S on Load if §ack == 0 -> §Q { send §GetX(§dta) to §hom; acks = §data } }",
  ],
  ["in a row on several events", "cache L1 { S on Load, Store, Inv { acks = §bogus } }"],
  [
    "in an action with several callers",
    "cache L1 { action a() { §ack = 1 } S on Load { a() } S on Inv { a() } }",
  ],
  [
    "after a wrong local",
    "cache L1 { S on Load { let x = §bogus; acks = x.y[1] + x; x.z = S; §nope() } }",
  ],
  ["after a wrong loop", "cache L1 { S on Load { for x in §acks { send GetS to x; §nope() } } }"],
  [
    "after a wrong type",
    "cache L1 { var v: §Nope  S on Load { v = 1; v += self; acks = v.w; §nope() } }",
  ],
  [
    "in both branches of a wrong test",
    "cache L1 { S on Load { if §bogus { §a() } else { §b() } } }",
  ],
  ["in a row on a wrong event", "cache L1 { §Z on §Dta { data = msg.data; §nope() } }"],
  [
    "in all kinds of declaration",
    'message M1(n: §Nope) on §nowhere\nwaive §swrm\nconfig c { §TILE = 1 }\ninvariant "i": §q',
  ],
  ["in a property", 'invariant "i": §hom.state == S && §home.sharers'],
  ["beside a syntax error", "param N §2\ncache L1 { S on Load { §nope() } }"],
])("each error %s is reported once", (_, marked) => expectMarks(marked));

describe("a mistake is a warning while it is ruled out, and an error once it is live", () => {
  test.each([
    ["a branch", "cache L1 { M on Store { if TILES > 3 { ¶nonsense = ¶bogus(1) }; finish } }"],
    ["a row", "cache L1 { M on Store if TILES > 3 -> ¶Q { acks = ¶data } }"],
    ["a conjunction", 'cover "c": TILES > 3 && ¶bogus || true'],
    ["an implication", 'invariant "i": TILES > 3 => ¶bogus'],
    ["an arm", "cache L1 { M on Store { acks = TILES > 3 ? ¶bogus : 0; finish } }"],
    ["a function", 'function f(x: ¶Nope): bool = ¶bogus\ninvariant "i": TILES > 3 => f(1)'],
    [
      "a group",
      'cache L1 { group G = S, ¶Q }\ninvariant "i": TILES > 3 => all c: L1 { c.state in G }',
    ],
    [
      "one event of a row",
      "cache L1 { S on Inv, PutAck if TILES > 3 { send InvAck to msg.¶requester } }",
    ],
    ["a waiver", "waive swmr in ¶nowhere if TILES > 3"],
  ])("in %s", (_, marked) => {
    expectMarks(marked);
    expectMarks(marked.replaceAll("¶", "§"), { TILES: 4 });
  });

  test("a live mistake does not make an error of a dead one", () =>
    expectMarks("cache L1 { M on Store { §a(); if TILES > 3 { ¶b() }; §c() } }"));

  test("so is an arm of the wrong type, and a comparison that has only ever met `none`", () =>
    expectMarks(`cache L1 {
      M on Store { acks = TILES > 3 ? ¶data : 0; finish }
      S on Load if access.value != ¶3 { finish } }`));

  test("code that nothing calls is checked too", () =>
    expectMarks(`function f(): int = ¶true
      cache L1 { action a() { acks = msg.acks + ¶bogus }  function g(): bool = ¶acks }`));
});

test.each([
  [
    "`msg is` in a branch",
    "cache L1 { S on Inv, PutAck { if msg is Inv { send InvAck to msg.requester } } }",
  ],
  [
    "`msg is` in an earlier row",
    "cache L1 { S on Inv, PutAck if !(msg is Inv) {}  S on Inv, PutAck { send InvAck to msg.requester } }",
  ],
  [
    "`msg is` in a function",
    "cache L1 { function f(): bool = msg is Inv  S on Inv, PutAck if f() { send InvAck to msg.requester } }",
  ],
  ["`access is`", "cache L1 { on Load, Release { if access is Load { acks = 0 }; finish } }"],
  [
    "a flag",
    "cache L1 { action a(b: bool) { if b { send InvAck to msg.requester } }  S on Inv { a(true) }  S on Evict { a(false) } }",
  ],
  [
    "a constant choice of controller",
    'invariant "i": all c: L1 { (TILES > 3 ? home : c).acks < 9 }',
  ],
  [
    "a constant choice of `self`",
    "cache L1 { S on Evict { acks = (TILES > 3 ? self : self).acks } }",
  ],
  [
    "a constant choice of set",
    "cache L1 { S on Evict if self in (TILES > 3 ? {self} - L1 : L1) {} }",
  ],
  [
    "the receiver of a message",
    'invariant "i": all m: Data { m.to.state in Writable || m.to.data == m.data }',
  ],
  [
    "a variant that removes what its base names",
    "cache L1 { remove state SI  remove S on Evict  remove MI on FwdGetS }",
  ],
])("code that is right thanks to %s gets no warning", (_, text) => expectMarks(text));

test("names and types are known without the parameters", () => {
  const { spec, on } = check(`${LENDING}
    type Count = 0..TILES - 1
    ghost lent: array [L1] of Count
    controller Spy { on Back { lent[L1(msg.from)] = 0 } }`);
  const [row] = spec.controllers.get("Spy").rows;
  const { types, meanings } = on(row, "Back");
  expect(
    Object.fromEntries([...types].map(([{ span }, type]) => [quote(span), typeName(type)])),
  ).toEqual({
    lent: "array [L1] of 0..TILES - 1",
    msg: "message Back",
    "msg.from": "Node",
    "L1(msg.from)": "L1",
    "lent[L1(msg.from)]": "0..TILES - 1",
    0: "int",
  });
  expect(
    Object.fromEntries([...meanings].map(([name, meaning]) => [name.text, meaning])),
  ).toMatchObject({
    lent: { kind: "ghost", declaration: spec.ghosts.get("lent") },
    msg: { kind: "builtIn" },
    L1: { kind: "type", type: { kind: "identity", size: "TILES" } },
  });
});

test("a long chain of calls that double is checked once for each function", () => {
  const chain = Array.from(
    { length: 5000 },
    (_, at) => `function f${at}(): bool = f${at + 1}() && f${at + 1}()`,
  );
  const { mistakes } = check(variant(`${chain.join("\n")}\nfunction f5000(): bool = 1`));
  expect(placesOf(mistakes)).toEqual([{ line: 5002, column: 26 }]);
});

test.each(["swmr: a note of my own", "swmr"])(
  "the assertion %j is not a standard property",
  async (name) => {
    const { failure, properties } = await checkVariant(
      `cache L1 { M on Store { assert "${name}": false; finish } }`,
    );
    expect(failure).toMatchObject({ kind: "assertion", name });
    expect(properties.filter(({ holds }) => holds === false)).toEqual([]);
  },
);

describe("the checking pass agrees with lowering on damaged protocols", () => {
  const SAMPLES = [
    { name: "lending.coh", text: LENDING },
    ...["msi", "vips-m", "token-cmp"].map((name) => sample(`models/${name}.coh`)),
  ];
  const KEYWORD =
    /^(on|to|in|is|of|if|else|for|let|var|set|send|param|const|action|function|message|stalls|cover)$/;
  const STRANGERS = "none self msg access home block true {} 1 state msg.from latest".split(" ");

  /** Replaces a name or a number by another expression, which mostly keeps the syntax. */
  function damage({ pick, between }, text) {
    const words = [...text.matchAll(/\w+/g)].filter(([word]) => !KEYWORD.test(word));
    const at = between(0, words.length - 1);
    const { 0: word, index } = words[at];
    const [other] = pick(words.slice(Math.max(0, at - 30), at + 30));
    const replacement = pick([
      ...[other, other, pick(STRANGERS), `{${word}}`, `${word}[${other}]`, `${word}.${other}`],
      ...["<", ">"].map((sign) => `(TILES ${sign} 1 ? ${other} : ${word})`),
    ]);
    return text.slice(0, index) + replacement + text.slice(index + word.length);
  }

  /** What only the values of the parameters can show. */
  const ABOUT_VALUES =
    /constant value|must lie|is empty|from 1 to|in terms of itself|without end|elements, found|such that|at least one message|ONE_HOME|also assigns|this set is not clear|type (set of|array \[) ?-?\d/;

  test("whatever it finds no mistake in is lowered, or is refused for its values", () => {
    const seen = { lowered: 0, refused: 0 };
    const property = fc.property(dice, (die) => {
      const { name, text } = die.pick(SAMPLES);
      let checked;
      try {
        checked = check(damage(die, text), name);
        const { warnings } = lowerProtocol(checked);
        if (checked.openChoices.size === 0) {
          expect(placesOf(warnings)).toEqual(expect.arrayContaining(placesOf(checked.mistakes)));
        }
        seen.lowered++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        seen.refused++;
        if (checked?.mistakes.length === 0) expect(error.message).toMatch(ABOUT_VALUES);
      }
    });
    fc.assert(property, { ...runs(300), seed: 17, endOnFailure: true });
    expect(Math.min(seen.lowered, seen.refused)).toBeGreaterThan(10);
  });
});
