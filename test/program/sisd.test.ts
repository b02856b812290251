import { describe, expect, test } from "vitest";
import { complaint, fenceOf, outcomeOf, reachOf } from "../support/programs.js";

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

describe("arrays, updates and copies", () => {
  test("each copy takes a ticket by fetch-and-add, and marks its element", async () => {
    const text = `data next = 0, a[3] = 0
      process T(3) registers $t begin $t := faa(next, 1); a[$t] := self + 1; end
      forbidden final a[0] + a[1] + a[2] != 6 || next != 3`;
    const { states, observation } = await outcomeOf(text, "sisd");
    expect([states.length, observation]).toEqual([6, "Never"]);
  });

  test.each(["", "domain [0:2]"])(
    "a compare-and-swap can fail, and gives the old value %#",
    async (domain) => {
      const text = `${domain} data x = 0 process 0(2) registers $r begin $r := cas(x, $r, self + 1); end`;
      expect((await outcomeOf(text, "tso")).states).toEqual([
        "0:$r=0; 1:$r=1; [x]=1;",
        "0:$r=2; 1:$r=0; [x]=2;",
      ]);
    },
  );

  test("an index out of bounds is a failure", async () => {
    const text =
      "data a[2] = 0 process P registers $i begin L: a[$i] := 1; $i := $i + 1; goto L; end";
    expect((await reachOf(text, { model: "sc" })).failure).toMatchObject({
      kind: "error",
      name: "'a[$i] := 1' has an index out of bounds",
    });
  });

  test("a fence in the copies is paid for and written once", async () => {
    const text = `data f[2] = 0 process P(2) registers $r
      begin f[self] := 1; $r := f[1 - self]; end forbidden final P0:$r = 0 && P1:$r = 0`;
    expect(await fenceOf(text, { write: true })).toMatchObject({
      cost: 6,
      fenced: text.replace("f[self] := 1;", "syncwr: f[self] := 1; llfence;"),
    });
  });

  test.each([
    ["data a[0] = 0 process P begin end", "1:8 the length of an array must be from 1 to 256"],
    ["data x = 0 process P begin x[0] := 1; end", "1:28 'x' is not an array"],
    ["data x = 0 process P(0) begin end", "1:22 the number of copies must be from 1 to 64"],
    [
      "data a[2] = 0 process P begin end forbidden final a[2] = 0",
      "1:53 this index must be from 0 to 1",
    ],
  ])("%s is refused", async (text, message) => expect(await outcomeOf(text)).toBe(message));
});
