import { expect, test } from "vitest";
import { complaint, outcomeOf, reachOf } from "../support/programs.js";

const passing = (flagWrite, between, property) => `data x = 0 flag = 0
process P0 registers begin L0: x := 7; L1: ${flagWrite}; end
process P1 registers $f $r begin
  L2: $f := flag; L3: cbranch($f = 0) L2; ${between} L4: $r := x; ${property.startsWith("assert") ? `${property}; end` : `L5: nop; end ${property}`}`;

test.each(["assert($r = 7)", "forbidden final $r != 7", "forbidden final P1:$r = 0 && x = 7"])(
  "%s is checked",
  async (property) => {
    const verdict = async (...parts) => (await reachOf(passing(...parts, property))).verdict;
    expect(await verdict("flag := 1", "llfence;")).toBe("fail");
    expect(await verdict("ssfence; syncwr: flag := 1", "")).toBe("fail");
    expect(await verdict("ssfence; syncwr: flag := 1", "llfence;")).toBe("pass");
  },
);

test("an assertion cannot hide an outcome from --spec sc", async () => {
  const { failure } = await reachOf(passing("flag := 1", "", "assert($r = 7)"), { spec: "sc" });
  expect(failure.kind).toBe("assertion");
});

test("a witness is a run of Figure 2, and names the one reordering that it needs", async () => {
  const { failure } = await reachOf(passing("ssfence; flag := 1", "", "assert($r = 7)"));
  const rules = failure.trace.steps.map(({ process, rule }) => `P${process} ${rule}`);
  const order = [
    "P0 x := 7",
    "P1 fetch x",
    "P0 wrllc x",
    "P0 ssfence",
    "P0 wrllc flag",
    "P1 $f := flag",
    "P1 $r := x",
  ];
  expect(rules.filter((rule) => order.includes(rule))).toEqual(order);
  expect(failure).toMatchObject({ kind: "assertion", name: "assert($r = 7)" });
  expect(
    failure.reorderings.map(({ earlier, later }) => [rules[earlier - 1], rules[later - 1]]),
  ).toEqual([["P1 $f := flag", "P1 $r := x"]]);
});

test("labels are forbidden together, and one that two processes have needs its process", async () => {
  const lock = (take, property) => {
    const side = (name) => `process ${name} begin L: ${take}; CS: syncwr: l := 0; goto L; end`;
    return reachOf(`data l = 0 ${side("A")} ${side("B")}\n${property}`);
  };
  expect((await lock("cas(l, 0, 1)", "forbidden A:CS B:CS")).verdict).toBe("pass");
  expect((await lock("l := 1", "forbidden A:CS, B:CS")).failure.name).toBe("A:CS, B:CS");
  expect(complaint(await lock("l := 1", "forbidden CS"))).toBe(
    "2:11 several processes have the label 'CS'; write 'A:CS'",
  );
});

const counter = (bound) =>
  `data x = 0 process 0 registers $i begin\nL: $i := $i + 1; x := $i; cbranch($i ${bound}) L; end`;

test("values are worked out, however many turns of a loop they take", async () => {
  expect((await outcomeOf(counter("< 40"), "sc")).states).toEqual(["0:$i=40; [x]=40;"]);
  expect(await outcomeOf(counter("> 0"), "sc")).toContain(
    "2:4 this gives ever more values, and an unbounded domain is not supported",
  );
});

test("with a domain, * means all its values, and a step beyond it blocks", async () => {
  const text = "domain [0:2] data x = * process 0 registers $r begin $r := x; x := $r + 1; end";
  expect((await outcomeOf(text)).states).toEqual(["0:$r=0; [x]=1;", "0:$r=1; [x]=2;"]);
});

test.each([
  [
    "data x = *\nprocess 0 begin nop; end",
    "1:6 'x' may start with any value of an unbounded domain",
  ],
  [
    "data x = 0 process 0 begin\nfense; end",
    "2:1 expected a statement, found 'fense'; did you mean 'fence'?",
  ],
  ["data x = 0 y = 0 process 0 begin\nx := y; end", "2:6 an expression cannot mention memory"],
  ["data x = 0 process 0 begin\ngoto M; end", "2:6 P0 has no label 'M'"],
  ["data x = 0 process 0 begin\n$r := x; end", "2:1 P0 has no register '$r'"],
  ["data x = 0 process 0 begin x := 1; end", "0:0 the program forbids nothing"],
])("refusal %#", async (text, message) =>
  expect(complaint(await reachOf(text))).toContain(message),
);
