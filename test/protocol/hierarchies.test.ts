import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { verify } from "../../src/commands/verify.js";
import { check, projectPath } from "../support/models.js";
import { checkProtocol, gist } from "../support/protocols.js";

/** The tables alone. The start state sums the links from cores to their banks. */
const tables = (claim, define) =>
  verify(
    {
      name: projectPath("models/test.coh"),
      text: `protocol tables
        import "lib/bank-tables.coh"
        param VALUES = 1
        param TILES = 4
        skip progress
        cache L1 { stable I }
        function reach(core: Tile, isTorus: bool): int {
          var total: 0..1000
          for label: Label {
            let bank = f1(core, label)
            total += isTorus ? torusLinks(core, bank) : links(core, bank)
          }
          return total
        }
        function allLinks(isTorus: bool): int {
          var total: 0..100000
          for core: Tile { total += reach(core, isTorus) }
          return total
        }
        invariant "claim": ${claim}`,
    },
    { threads: 1, define },
  ).then(gist);

describe("DAPSCO's tables", () => {
  const EIGHT_BY_EIGHT = { TILES: 64, WIDTH: 8 };

  // Mean links from a core to its banks, in the paper's Table V and Figure 7, and the thesis.
  test.each([
    [8, 4, 1.75, 1.75, 1.25],
    [16, 4, 2.5, 2.5, 1.875],
    [32, 8, 3.875, 3.25, 2.625],
  ])("of degree %i have the paper's distances", async (DEGREE, SPAN, mesh, torus, sliding) => {
    const chip = { ...EIGHT_BY_EIGHT, DEGREE, SPAN };
    const mean = (isTorus, links) => `allLinks(${isTorus}) == ${links * 64 * DEGREE}`;
    const clustered = `${mean(false, mesh)} && ${mean(true, torus)}`;
    expect(await tables(clustered, { ...chip, MAPPING: "Clustered" })).toBe("pass");
    expect(await tables(mean(true, sliding), chip)).toBe("pass");
  });

  test("give the distances of Figure 4 in each cluster", async () => {
    const figure = [3, 2.5, 2.5, 3, 2.5, 2, 2, 2.5, 2.5, 2, 2, 2.5, 3, 2.5, 2.5, 3];
    const claim = `all t: Tile {
      reach(t, false) == [${figure.map((mean) => 16 * mean)}][row(t) % 4 * 4 + column(t) % 4]
    }`;
    const chip = { ...EIGHT_BY_EIGHT, DEGREE: 16, SPAN: 4 };
    expect(await tables(claim, { ...chip, MAPPING: "Clustered" })).toBe("pass");
  });

  test("on a ring of four, group the cores differently for each label", async () => {
    const banks = (label, list) => `all t: Tile { f1(t, ${label}) == [${list}][t] }`;
    const claim = `${banks(0, [0, 0, 2, 2])} && ${banks(1, [3, 1, 1, 3])}`;
    expect(await tables(claim, {})).toBe("pass");
    expect(await tables(claim, { MAPPING: "Clustered" })).toBe("claim");
  });

  test.each([{ TILES: 3 }, { DEGREE: 0 }, { WIDTH: 3 }])("refuse %j", async (define) => {
    expect(await tables("true", define)).toMatch(/must be such that bricks/);
  });
});

test("for one block, DAPSCO is the clustered cache with its cores renamed", async () => {
  const counts = async (MAPPING) => {
    const define = { MAPPING, STORES: false, EVICTIONS: false };
    const { verdict, states, transitions } = await verify("dapsco", { define, threads: 1 });
    return { verdict, states, transitions };
  };
  expect(await counts("DistanceAware")).toEqual({
    ...(await counts("Clustered")),
    verdict: "pass",
  });
});

test("the export of DAPSCO's tables has the same counts", async () => {
  const define = { CORES: 1 };
  const { states, transitions } = await verify("dapsco", { define, threads: 1 });
  const { text } = exportModel("dapsco", { to: "murphi", define });
  expect(await check(text)).toMatchObject({ states, transitions, complete: true });
});

test("clusters cannot overlap", async () => {
  const text = 'protocol test extends "dapsco"\nparam MAPPING: Mapping = Clustered';
  expect(gist(await checkProtocol(text, { config: "two-labels" }))).toBe("groups-overlap");
});

test("two clusters of two are reduced by swaps of whole clusters too, and so is the export", async () => {
  const text = `protocol readers extends "hierarchical-moesi"
    param TILES = 4
    param VALUES = 1
    cores { only Store, Evict if false }
    controller L2 { remove S, O, M on Replace }
    remove cover "recall-during-upgrade", "local-transfer", "recursive-invalidation"
    remove cover "put-loses-race", "recursive-downgrade"
    remove config two-by-two`;
  const [reduced, full] = [
    await checkProtocol(text),
    await checkProtocol(text, { symmetry: "off" }),
  ];
  expect(reduced.verdict).toBe("pass");
  expect(reduced.properties).toEqual(full.properties);
  expect(full.states / reduced.states).toBeGreaterThan(4); // more than swaps within clusters can give
  expect(full.states / reduced.states).toBeLessThanOrEqual(8);
  const exported = exportModel({ text, name: "test.coh" }, { to: "murphi" }).text;
  // Murphi takes the state in which every core has its copy for a deadlock.
  expect(await check(exported, { deadlock: "off" })).toMatchObject({
    verdict: "pass",
    states: reduced.states,
  });
});
