import { expect, test } from "vitest";
import { fenceline } from "../support/cli.js";

const LONG = 900_000;
const json = (...args) => JSON.parse(fenceline([...args, "--json"]).stdout);

test.each([
  ["msi", "sc"],
  ["vips-m-doi", "sisd"],
  ["test/fixtures/on-protocol/tsocc.coh", "tso"],
])(
  "%s conforms to %s",
  (protocol, model) => {
    const { verdict, covered, leftOut } = json("conform", protocol, "--against", model);
    expect(verdict).toBe("pass");
    expect(covered.generated).toBeGreaterThan(100);
    expect(leftOut.flatMap(({ files }) => files)).toEqual([]);
  },
  LONG,
);

test(
  "vips-m-doi fails against sc with four instructions, the fewest that can break it",
  () => {
    const { failure, program } = json("conform", "vips-m-doi", "--against", "sc");
    expect([failure.of, program.instructions]).toEqual(["program", 4]);
  },
  LONG,
);

test(
  "the default catches masked words that hit, which is no bug for verify",
  () => {
    const { failure, program } = json(
      "conform",
      "vips-m-doi/masked-words-hit",
      "--against",
      "sisd",
    );
    expect([failure.of, program.name]).toEqual(["program", "OwnStale"]);
    const { bugs } = json("list").protocols.find(({ name }) => name === "vips-m-doi");
    expect(bugs.join()).not.toContain("masked-words-hit");
  },
  LONG,
);

test(
  "on msi, every shape has exactly the final states of SC",
  () => {
    const statesOf = (...flags) =>
      json("litmus", "litmus/shapes", ...flags).tests.map((it) => it.states);
    expect(statesOf("--on", "msi")).toEqual(statesOf("--model", "sc"));
  },
  LONG,
);

test.each([
  ...["mesi", "directory-cmp", "hammer-cmp", "limited-pointers", "compressed-sharing-codes"],
  ...["two-level-directory", "dasc-dir", "distance-aware-page-mapping", "single-list"],
  ...["double-list", "duplicate-tag-directory", "lightweight-directory", "glueless-l2", "icci"],
  ...["tag-embedded-directory", "sparse-directory", "icci-coherence-deactivation"],
  ...["hierarchical-moesi", "dapsco"],
])(
  "%s keeps store buffering to the outcomes of SC",
  (protocol) => {
    const { verdict, covered } = json("conform", protocol, "SB", "--against", "sc");
    expect([verdict, covered.files]).toEqual(["pass", 1]);
  },
  LONG,
);
