// Results for store buffering, written out, so that the pages are tested apart from the searches.

export const SOURCE = `forbidden CS CS
data x = 0 : [0:1]  y = 0 : [0:1]

process text
  write: x := 1;
  read: y = 0;
  CS: nop

process text
  write: y := 1;
  read: x = 0;
  CS: nop
`;

const step = (process, rule, line, path, to, more = {}) => ({
  process,
  rule,
  line,
  arguments: {},
  changes: [{ path, from: "0", to }],
  ...more,
});

export const WITNESS = {
  kind: "invariant",
  name: "forbidden",
  message: "P0 and P1 are both at CS",
  processes: ["P0", "P1"],
  trace: {
    start: { rule: "start", arguments: {}, line: 2, changes: [] },
    steps: [
      step(0, "write: x := 1", 5, "P0.x", "1"),
      step(0, "read: y = 0", 6, "P0.pc", "CS", { value: "0" }),
      step(1, "write: y := 1", 10, "P1.y", "1"),
      step(1, "flush y", 10, "y", "1", { event: "flush", value: "1" }),
      step(1, "read: x = 0", 11, "P1.pc", "CS", { value: "0" }),
      step(0, "flush x", 5, "x", "1", { event: "flush", value: "1" }),
    ],
  },
  reorderings: [{ process: 0, earlier: 1, later: 2, text: "the read of y passes the write of x" }],
};

const SUMMARY = { file: "/home/someone/sb.rmm", model: "tso", warnings: [], buffer: 4, states: 34 };

export const REACH = { ...SUMMARY, transitions: 50, depth: 6, verdict: "fail", failure: WITNESS };

const before = (process, line) => ({
  process,
  kind: "fence",
  line,
  cost: 1,
  where: "before the read",
});
const locked = {
  process: 1,
  kind: "locked",
  line: 10,
  cost: 1,
  where: "on the write",
  at: { line: 10, column: 3, text: "write: y := 1" },
};

export const FENCE = {
  ...SUMMARY,
  verdict: "pass",
  processes: ["P0", "P1"],
  kinds: { fence: 1, locked: 1 },
  minimal: "cost",
  cost: 2,
  solutions: [
    [before(0, 6), before(1, 11)],
    [before(0, 6), locked],
  ],
  truncated: false,
  factored: { common: [before(0, 6)], choices: [[[before(1, 11)], [locked]]] },
  solution: 1,
  explanations: [{ fence: before(0, 6), without: WITNESS }],
  searches: 4,
};
