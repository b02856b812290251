// Searches every bundled protocol. `fenceline test models --deep` has their other configurations.

import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { verify } from "../../src/commands/verify.js";
import { manualRows, PROTOCOLS } from "../support/catalogue.js";
import { check } from "../support/models.js";
import { askRumur } from "../support/rumur.js";

// States and transitions by default; then the parameters of a small chip, where just two
// tiles will not do. CMurphi's exact reduction finds the same counts for the first five. The rest
// are Fenceline's own, pinned so that a change is noticed.
const CATALOGUE = {
  msi: [11_047, 38_364],
  mesi: [14_957, 53_113],
  "directory-cmp": [9_485, 34_024],
  "hammer-cmp": [6_384, 21_984],
  "vips-m": [802_050, 5_165_812, { TILES: 2, WORDS: 1 }],
  vips: [64_672, 279_540, { CLASSIFY: false }],
  "snooping-msi": [926, 3_289, {}],
  tilelink: [1_356, 4_148, {}],
  "tso-cc": [6_680, 43_466],
  "vips-m-doi": [67_446, 373_782, { WORDS: 1 }],
  "vips-v": [27_775, 144_572, { TILES: 1 }],
  "fsi-fsd": [45_742, 247_032, { WORDS: 1 }],
  callbacks: [438_228, 2_798_780],
  "dir1-sisd": [18_223, 127_729],
  "dir1-sisd-dual-grain": [71_261, 510_549],
  argo: [194_274, 1_025_706],
  "vips-h": [236_784, 1_463_581],
  "vips-g": [184_782, 975_069, { GPU_TLB_EVICTION: false, VALUES: 1 }],
  "single-list": [30_291, 126_561],
  "double-list": [59_971, 220_391],
  "limited-pointers": [38_512, 180_783, { TILES: 2, POINTERS: 1 }],
  "compressed-sharing-codes": [71_703, 310_430, { TILES: 2, IDLE: 0 }],
  "two-level-directory": [86_676, 366_824, { TILES: 2, IDLE: 0 }],
  "dasc-dir": [119_110, 505_727, { TILES: 2, IDLE: 0 }],
  "distance-aware-page-mapping": [375_803, 3_373_804],
  "duplicate-tag-directory": [364_894, 1_635_359],
  "lightweight-directory": [18_412, 61_622],
  "glueless-l2": [20_648, 68_058],
  icci: [29_393, 111_420],
  "tag-embedded-directory": [14_878, 55_296],
  "sparse-directory": [24_213, 88_989],
  "icci-coherence-deactivation": [190_129, 855_455],
  "hierarchical-moesi": [578_560, 2_756_224],
  dapsco: [1_842_235, 8_934_077],
  "token-cmp": [1_041_488, 6_362_202],
  "direct-coherence-numa": [1_114_685, 5_846_108],
  "dico-cmp": [168_251, 725_315, { TILES: 2, LIVENESS: false }],
  "dico-cmp-hints": [335_008, 1_595_830],
  "dico-cmp-sharing-codes": [384_607, 1_623_651],
  "dico-providers": [1_055_642, 4_747_712, { TILES: 2, AREA: 1 }],
  "dico-arin": [643_420, 2_671_961, { TILES: 2, AREA: 1 }],
};

const countsOf = ({ verdict, states, transitions }) => ({ verdict, states, transitions });

test("every protocol has its counts pinned", () => {
  expect(Object.keys(CATALOGUE).sort()).toEqual(PROTOCOLS);
});

describe.each(PROTOCOLS)("%s", { timeout: 600_000 }, (name) => {
  const [states, transitions, define = { TILES: 2 }] = CATALOGUE[name] ?? [];

  test("passes with its pinned counts, and reaches at least three covers", async () => {
    const result = await verify(name);
    const { properties } = result;
    expect(result).toMatchObject({ verdict: "pass", states, transitions });
    expect(result).toMatchObject({ warnings: [], skipped: [] });
    expect(properties.filter(({ kind }) => kind === "cover").length).toBeGreaterThanOrEqual(3);
    expect(properties.filter(({ holds, expected }) => holds !== expected)).toEqual([]);
    expect(manualRows(name)).toContain(` ${states.toLocaleString("en")} `);
  });

  test("has the same counts when its export is read back", async () => {
    const { text } = exportModel(name, { to: "murphi", define });
    const ours = countsOf(await verify(name, { define }));
    expect(countsOf(await check(text))).toEqual({ ...ours, verdict: "pass" });
  });
});

// These checks take many minutes for the whole catalogue, so by default each family has a few.
const SOME = [
  ...["msi", "mesi", "directory-cmp", "hammer-cmp", "snooping-msi", "tilelink", "tso-cc"],
  ...["vips-m", "dir1-sisd", "limited-pointers", "single-list", "icci", "dico-cmp"],
];

describe.each(process.env.FENCELINE_EVERY ? PROTOCOLS : SOME)(
  "%s",
  { timeout: 600_000 },
  (name) => {
    const [states, , define = { TILES: 2 }] = CATALOGUE[name] ?? [];

    test("has the same verdict and covers with symmetry off", async () => {
      // A large default would have tens of millions of states.
      const size = states > 300_000 ? { define } : {};
      const { properties } = await verify(name, size);
      const full = await verify(name, { ...size, symmetry: "off" });
      expect(full.verdict).toBe("pass");
      expect(full.properties).toEqual(properties);
    });

    test("has the same counts in Rumur", async (context) => {
      const { text } = exportModel(name, { to: "murphi", dialect: "rumur", define });
      expect(text).not.toMatch(/\b(union|multiset)/i);
      const ours = countsOf(await verify(name, { define, symmetry: "off" }));
      const optimise = ours.states > 50_000;
      expect(askRumur(context, text, { optimise })).toEqual({ ...ours, verdict: "pass" });
    });
  },
);
