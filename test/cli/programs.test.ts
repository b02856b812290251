import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";

const SB = `X86 SB
(* fenceline: expect Sometimes --model tso,pso *)
{}
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
~exists (0:EAX=0 /\\ 1:EAX=0)
`;

function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(join(cwd, name, ".."), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return {
    cwd,
    run: (line) => fenceline(line.split(" "), { cwd }),
    read: (name) => readFileSync(join(cwd, name), "utf8"),
  };
}

test("litmus prints herd7's block, and passes whatever it observes", () => {
  const { status, stdout } = folderWith({ "sb.litmus": SB }).run("litmus sb.litmus");
  const states = ["0", "1"].flatMap((a) => ["0", "1"].map((b) => `0:EAX=${a}; 1:EAX=${b};`));
  expect([status, stdout.replace(/(Time SB).*/, "$1").split("\n")]).toEqual([
    0,
    [
      ...["Test SB Forbidden", "States 4", ...states, "No", "Witnesses", "Positive: 3 Negative: 1"],
      ...["Condition ~exists (0:EAX=0 /\\ 1:EAX=0)", "Observation SB Sometimes 1 3", "Time SB"],
      ...["Under TSO, the outcome is allowed: it holds in 1 of 4 final states.", "", ""],
    ],
  ]);
});

test("litmus does not call an outcome allowed where 'forall' is violated", () => {
  const text = SB.replace(/~exists.*/, "forall (0:EAX=1 \\/ 1:EAX=1)");
  const { run } = folderWith({ "sb.litmus": text });
  expect(run("litmus sb.litmus").stdout).toContain(
    "Under TSO, 'forall' is violated: the condition fails in 1 of 4 final states.",
  );
});

test("litmus runs all of a folder, and a bad file does not hide the others", () => {
  const { run } = folderWith({
    "t/a.litmus": "PPC A\n{}",
    "t/deep/B.LITMUS": SB,
    "t/notes.txt": "no test",
  });
  const { status, stdout } = run("litmus t MP --model sc --json");
  const { tests, errors } = JSON.parse(stdout);
  expect([status, tests.map(({ name }) => name), errors.map(({ file }) => file)]).toEqual([
    2,
    ["SB", "MP"],
    [join("t", "a.litmus")],
  ]);
});

test("-o never replaces the input, nor another file unasked", () => {
  const { run, read } = folderWith({ "sb.litmus": SB, "mine.litmus": "mine" });
  expect(run("fence sb.litmus -o sb.litmus --force").status).toBe(2);
  expect(run("fence sb.litmus -o sb.rmm").stderr).toContain("-o keeps the program's format");
  expect(run("fence sb.litmus -o mine.litmus").stderr).toContain("--force replaces it");
  expect([read("sb.litmus"), read("mine.litmus")]).toEqual([SB, "mine"]);
  expect([1, 2].map(() => run("fence sb.litmus -o out.litmus").status)).toEqual([0, 0]);
  expect(run("reach out.litmus").status).toBe(0);
});

test("a program beyond repair is not written", () => {
  const { run, cwd } = folderWith({ "sb.litmus": SB.replace("1:EAX=0)", "1:EAX=1)") });
  const { status, stdout } = run("fence sb.litmus -o out.litmus");
  expect([status, existsSync(join(cwd, "out.litmus"))]).toEqual([1, false]);
  expect(stdout).toContain("No fences can help, as the program is wrong even under SC");
});

test("test holds a program to what it states, or else to its own condition", () => {
  const { run } = folderWith({
    "right.litmus": SB,
    "wrong.litmus": SB.replace("tso,pso", "sc"),
    "silent.litmus": SB.replace(/\(\*.*/, ""),
  });
  const { checks } = JSON.parse(run("test . --threads 1 --json").stdout);
  expect(checks.map(({ line, message }) => `${line} ${message}`)).toEqual([
    "2 Sometimes",
    "2 Sometimes",
    "7 expected Ok, but found No: a final state violates '~exists (0:EAX=0 /\\ 1:EAX=0)'",
    "2 expected Sometimes, but found Never",
  ]);
});

test("a trace goes the whole way round: found, saved, replayed, mended, and fixed", () => {
  const { run, read } = folderWith({ "sb.litmus": SB });
  expect(run("reach sb.litmus --trace a.json --threads 1").stdout).toContain(
    "fenceline replay a.json",
  );
  run("reach sb.litmus --trace b.json --threads 2");
  expect(read("b.json")).toBe(read("a.json"));
  expect(run("replay a.json").status).toBe(0);
  run("fence sb.litmus -o mended.litmus");
  expect([
    run("replay a.json mended.litmus").status,
    run("replay a.json mended.litmus --expect fixed").status,
  ]).toEqual([1, 0]);
});
