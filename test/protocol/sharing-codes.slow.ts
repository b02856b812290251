// The library of sharing codes and the page mapping, against their papers' worked examples.

import { describe, expect, test } from "vitest";
import { run } from "../../src/commands/run.js";
import { verify } from "../../src/commands/verify.js";
import { projectPath } from "../support/models.js";
import { checkVariant, gist, LENDING } from "../support/protocols.js";

const upTo = (n) => Array.from({ length: n }, (_, i) => i);
const maskOf = (tiles) => tiles.reduce((mask, tile) => mask | (1 << tile), 0);
const written = (tiles) => `{${tiles.map((tile) => `L1(${tile})`).join(", ")}}`;
const ALL = upTo(16);

/** Checks invariants on the library's functions, on a chip where next to nothing happens. */
async function checkLibrary(tiles, declarations) {
  const text = `${LENDING}
    import "lib/sharing-codes.coh"
    function active(core: L1): bool = tile(core) == 0
    ${declarations}`;
  const define = { TILES: tiles, VALUES: 1 };
  return gist(await verify({ text, name: projectPath("models/test.coh") }, { threads: 1, define }));
}

/** The tiles that a writer invalidates on a 4 x 4 chip, once the sharers have read in that order. */
function invalidated(protocol, sharers, writer, define) {
  const script = [...sharers.map((tile) => `${tile} load a`), `${writer} store a`].join(";");
  const { verdict, exchange } = run(protocol, script, {
    define: { TILES: 16, IDLE: 0, ...define },
  });
  expect(verdict).toBe("pass");
  return exchange.flights
    .filter(({ kind }) => kind === "Inv")
    .map(({ to }) => Number(exchange.lanes[to].name.slice("L1_".length)))
    .sort((a, b) => a - b);
}

describe("Table 1 of Acacio et al.: sharers 1, 4 and 5 of 16 tiles, with the home on tile 0", () => {
  const TABLE = Object.entries({
    FullMap: [1, 4, 5],
    Dir0B: ALL,
    Dir1B: ALL,
    CoarseVector: upTo(8),
    Tristate: [0, 1, 4, 5], // not in the table: 0001, 0100 and 0101 give 0*0*
    GrayTristate: upTo(8),
    BT: upTo(8),
    BTSN: upTo(8),
    BTSuT: [0, 1, 4, 5],
  });

  test("each code covers the tiles of its row, and not those of another", async () => {
    const law = ([code, covered]) =>
      `invariant "${code}": covering(${code}, 4, 0, ${written([1, 4, 5])}) == ${written(covered)}`;
    expect(await checkLibrary(16, TABLE.map(law).join("\n"))).toBe("pass");
    expect(await checkLibrary(16, law(["BT", [0, 1, 4, 5]]))).toBe("BT");
  });

  test.each(TABLE)("the directory with %s invalidates those", (CODE, covered) => {
    expect(invalidated("compressed-sharing-codes", [5, 4, 1], 15, { CODE, GROUP: 4 })).toEqual(
      covered.filter((tile) => tile !== 15),
    );
  });

  test.each(["Dir0B", "BT", "BTSN", "BTSuT"])("a first level before %s spares the rest", (CODE) => {
    expect(invalidated("two-level-directory", [5, 4, 1], 15, { CODE })).toEqual([1, 4, 5]);
  });
});

/** Each code's words, decoded as the paper defines them, in the order of their fields. */
function wordsOf(tiles, home) {
  const bits = Math.ceil(Math.log2(tiles));
  const where = (isCovered) => maskOf(upTo(tiles).filter(isCovered));
  const subtree = (leaf, level) => where((tile) => tile >> level === leaf >> level);
  const nodes = upTo(2 ** bits).filter((node) => (node - home) % 2 ** (bits - 2) === 0);
  const pointers = upTo(tiles).map((tile) => 1 << tile);
  const patterns = (id) =>
    upTo(2 ** bits).flatMap((both) =>
      upTo(2 ** bits).map((digits) => where((tile) => (id(tile) | both) === (digits | both))),
    );
  return {
    Dir0B: [where(() => true)],
    Dir1B: [...pointers, where(() => true)],
    CoarseVector: upTo(2 ** Math.ceil(tiles / 3)).map((vector) =>
      where((tile) => (vector >> Math.floor(tile / 3)) & 1),
    ),
    Tristate: patterns((tile) => tile),
    GrayTristate: patterns((tile) => tile ^ (tile >> 1)),
    BT: upTo(bits + 1).map((level) => subtree(home, level)),
    BTSN: upTo(bits + 1).flatMap((level) => nodes.map((node) => subtree(node, level))),
    BTSuT: [
      ...pointers,
      ...upTo(bits).flatMap((near) =>
        nodes.flatMap((node) => upTo(bits).map((far) => subtree(home, near) | subtree(node, far))),
      ),
    ],
  };
}

const sizeOf = (mask) => mask.toString(2).replaceAll("0", "").length;
const tightest = (words, sharers) =>
  words
    .filter((word) => (word & sharers) === sharers)
    .reduce((best, word) => (sizeOf(word) < sizeOf(best) ? word : best));

describe("every code picks the tightest of its words that covers the sharers", () => {
  const everySet = (tiles) => upTo(2 ** tiles).slice(1);
  const smallSets = [
    ...new Set(ALL.flatMap((a) => ALL.flatMap((b) => ALL.map((c) => maskOf([a, b, c]))))),
  ];

  test.each([
    ...[4, 6, 8].flatMap((tiles) => upTo(tiles).map((home) => [tiles, home, everySet(tiles)])),
    [16, 0, smallSets],
    [16, 13, smallSets],
  ])("on %i tiles, with the home on %i", async (tiles, home, sets) => {
    const laws = Object.entries(wordsOf(tiles, home)).map(
      ([code, words]) => `
        const ${code}_WORDS = [${sets.map((sharers) => tightest(words, sharers))}]
        invariant "${code}": quiet => all i: 0..${sets.length - 1} {
          covering(${code}, 3, ${home}, tilesOf(SETS[i])) == tilesOf(${code}_WORDS[i])
        }`,
    );
    const declarations = `
      const SETS = [${sets}]
      function tilesOf(mask: int): set of L1 { return {c: L1 if (mask >> tile(c)) & 1 == 1} }
      ${laws.join("")}`;
    expect(await checkLibrary(tiles, declarations)).toBe("pass");
  });
});

describe("Ros and Acacio's DASC, on a 4 x 4 mesh with the home on tile 0", () => {
  const NEAR = [[0], [0, 1, 4], [0, 1, 2, 4, 5, 8]];
  const FAR = [[0, 1, 2, 3, 4, 5, 6, 8, 9, 12], [...upTo(11), 12, 13], upTo(15), ALL, ALL];

  test.each([
    [2, [...NEAR, ALL]],
    [3, [...NEAR, ...FAR]],
  ])("Table 1, with %i bits", async (bits, rows) => {
    const laws = rows.map(
      (covered, value) => `invariant "value ${value}":
        {c: L1 if inRadius(${bits}, ${value}, distance(home, c))} == ${written(covered)}`,
    );
    expect(await checkLibrary(16, laws.join("\n"))).toBe("pass");
  });

  test("sharers 1, 4 and 5 bring in 0, 2 and 8", () => {
    expect(invalidated("dasc-dir", [1, 5, 4], 15, {})).toEqual([0, 1, 2, 4, 5, 8]);
  });

  test("a sharer three links away saturates two bits, and not three", () => {
    expect(invalidated("dasc-dir", [1, 3], 15, { BITS: 2 })).toEqual(upTo(15));
    expect(invalidated("dasc-dir", [1, 3], 15, { BITS: 3 })).toEqual(FAR[0]);
  });

  test("section 6.2: tiles 4 and 8 are neighbours, but share no subtree below the root", async () => {
    expect(invalidated("dasc-dir", [4, 8], 4, { HOME: 4 })).toEqual([0, 5, 8]);
    const law = `invariant "it": binaryTree(4, ${written([8])}) == L1`;
    expect(await checkLibrary(16, law)).toBe("pass");
  });
});

describe("distance-aware page mapping", () => {
  const DARR = "distance-aware-page-mapping";

  test("Figure 7.3 of Ros's thesis, step by step", () => {
    const script = "0 load a; 1 load b; 1 load a; 0 load c; 0 load d; 3 load e; 0 load f";
    const { accesses, trace } = run(DARR, script, { define: { BLOCKS: 6 } });
    const counters = [0, 0, 0, 0];
    const steps = accesses.map(({ firstStep, lastStep }) => {
      let bank;
      const changes = trace.steps.slice(firstStep - 1, lastStep).flatMap(({ changes }) => changes);
      for (const { path, to, added } of changes) {
        const counter = /^OS\.counter\[L1_(\d)\]$/.exec(path);
        if (counter) counters[counter[1]] = Number(to);
        bank ??= /^Mapped\(bank: L1_(\d)/.exec(added ?? "")?.[1];
      }
      return `bank ${bank}: ${counters.join("")}`;
    });
    expect(steps).toEqual([
      "bank 0: 1000",
      "bank 1: 1100",
      "bank 0: 1100",
      "bank 0: 2100",
      "bank 2: 2110",
      "bank 3: 1000",
      "bank 0: 2000",
    ]);
  });

  test("the counters reach just the 3^4 - 2^4 vectors that hold a zero", async () => {
    const vectors = upTo(3 ** 4)
      .map((n) => [...n.toString(3).padStart(4, "0")])
      .filter((vector) => vector.includes("0"));
    expect(vectors).toHaveLength(65);
    // The model's own invariants rule out every other vector.
    const covers = vectors.map((vector) => {
      const equalities = vector.map((value, bank) => `home.counter[L1(${bank})] == ${value}`);
      return `cover "${vector.join("")}": ${equalities.join(" && ")}`;
    });
    expect(gist(await checkVariant(`param CORES = 1\n${covers.join("\n")}`, {}, DARR))).toBe(
      "pass",
    );
  });
});

test.each([
  ["compressed-sharing-codes", "CODE", "BT", 2], // tiles 2 and 3
  ["compressed-sharing-codes", "CODE", "CoarseVector", 2],
  ["compressed-sharing-codes", "CODE", "Dir1B", 6], // all but the idle tile
  ["compressed-sharing-codes", "CODE", "BTSuT", 1],
  ["dasc-dir", "IDLE", 8, 2], // tiles 1 and 2
])("%s with %s=%s keeps a group of %i", async (name, parameter, value, renamings) => {
  const options = { threads: 1, define: { [parameter]: value, VALUES: 1 } };
  const reduced = await verify(name, options);
  const full = await verify(name, { ...options, symmetry: "off" });
  expect(reduced.verdict).toBe("pass");
  expect(reduced.properties).toEqual(full.properties);
  // Few states are their own image, so nearly every class is of the full size.
  expect(Math.ceil(full.states / reduced.states)).toBe(renamings);
});
