// `networks` on random protocols, against a search of every assignment, each written out as a protocol.

import fc from "fast-check";
import { expect, test } from "vitest";
import { loweredProtocol } from "../../src/commands/languages/protocol.js";
import { checkSubject } from "../../src/check/check.js";
import { networks } from "../../src/commands/networks.js";
import { nogoodOf } from "../../src/protocol/assign/nogoods.js";
import { Source } from "../../src/source/source.js";
import { partitionsOf } from "../support/partitions.js";
import { checkProtocol } from "../support/protocols.js";
import { runs } from "../support/programs.js";

const KINDS = ["A", "B", "C", "D"];

/** Each kind leads only to later ones, so the messages die out. A node stalls some until another comes. */
const designs = fc.record({
  answers: fc.tuple(
    fc.shuffledSubarray(["B", "C", "D"], { minLength: 2 }),
    fc.shuffledSubarray(["C", "D"], { minLength: 1 }),
    fc.constant(["D"]),
    fc.constant([]),
  ),
  stalled: fc.constantFrom(["B"], ["C"], ["B", "C"]),
  order: fc.constantFrom("fifo", "fifo", "ordered", "unordered"),
  depth: fc.constantFrom(undefined, 1, 2),
});

function textOf({ answers, stalled, order, depth }, assignment) {
  const size = depth ? `depth ${depth}` : "capacity 16";
  const sends = (kinds) => kinds.map((kind) => `send ${kind} to msg.from`).join("; ");
  return `protocol toy
param TILES = 1
param VALUES = 1
skip progress
cache L1 { stable I }
${assignment.map((kinds, at) => `network n${at} ${order} ${size}\nmessage ${kinds} on n${at}`).join("\n")}
controller Peer[2] {
  stable New, Done
  transient Waiting
  optional event Start
  New on Start choose other: Peer if other != self -> Waiting { send A to other }
  Waiting stalls ${stalled}
  Waiting on D -> Done
  ${KINDS.map((kind, at) => `on ${kind} { ${sends(answers[at])} }`).join("\n  ")}
}`;
}

test("the number is the least that passes, and no nogood rules out an assignment that does", async () => {
  const property = fc.asyncProperty(designs, async (design) => {
    const { order, depth } = design;
    const source = new Source("toy.coh", textOf(design, [KINDS]));
    const [passing, nogoods] = [[], []];
    for (const assignment of partitionsOf(KINDS)) {
      const { verdict, errors } = await checkProtocol(textOf(design, assignment));
      expect(errors).toBeUndefined();
      const rewiring = { assignment, order, depth };
      const { subject, protocol } = loweredProtocol(source, {}, { rewiring });
      const rewired = await checkSubject(subject, { threads: 1 }, [], performance.now());
      expect(rewired.verdict).toBe(verdict);
      if (verdict === "pass") passing.push(assignment);
      else nogoods.push(nogoodOf({ protocol, assignment, depth }, rewired.confirmed));
    }
    for (const assignment of passing) {
      const holds = ({ kinds, isShared }) =>
        assignment.some((it) => kinds.every((kind) => it.includes(kind))) === isShared;
      expect(nogoods.filter((nogood) => nogood.every(holds))).toEqual([]);
    }
    const least = passing.length > 0 ? Math.min(...passing.map(({ length }) => length)) : null;
    expect((await networks(source, { threads: 1, order })).networks).toBe(least);
  });
  await fc.assert(property, { ...runs(12), endOnFailure: true });
});
