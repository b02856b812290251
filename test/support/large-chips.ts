// For each bundled protocol, the parameters of a chip like those of the papers: 16 tiles, two blocks
// of two words, two values, every kind of eviction, and cores as free as the model allows.

type Define = Readonly<Record<string, string | number | boolean>>;

const TILES = 16;
const CHIP: Define = { TILES, BLOCKS: 2, WORDS: 2, VALUES: 2 };

/** Self-invalidation promises nothing to a race, so these cores stay data-race-free. */
const RACE_FREE: Define = { DRF: true };
/** The two blocks contend for one entry at the home, which must then evict. */
const ONE_WAY: Define = { WAYS: 1 };
const ALL_MISS: Define = { MISSES: TILES };
/** Starvation is judged only after a complete search, and its claim restricts the stores. */
const DICO: Define = { ...ALL_MISS, LIVENESS: false };
const COMPRESSED: Define = { IDLE: 0, L2_EVICTS: true };

const OWN: Readonly<Record<string, Define>> = {
  argo: RACE_FREE,
  // The cores run a spin lock, which is what callbacks are for.
  callbacks: {},
  "compressed-sharing-codes": COMPRESSED,
  dapsco: { CORES: TILES, EVICTIONS: true, WIDTH: 4, DEGREE: 4, SPAN: 2 },
  "dasc-dir": { IDLE: 0 },
  "dico-arin": { ...ALL_MISS, AREA: 4 },
  "dico-cmp": DICO,
  // Nothing else bounds the hints in flight, so a core waits to miss while over LATE_HINTS are.
  "dico-cmp-hints": { ...DICO, LATE_HINTS: 2 * TILES },
  "dico-cmp-sharing-codes": DICO,
  "dico-providers": { ...ALL_MISS, AREA: 4, RECALLS: true },
  "dir1-sisd": RACE_FREE,
  "dir1-sisd-dual-grain": RACE_FREE,
  // With the source's eight versions, at most seven changes of owner can be under way.
  "direct-coherence-numa": { VERSIONS: 8, RECALLS: true },
  "directory-cmp": {},
  // Nothing is cached, so nothing is evicted.
  "distance-aware-page-mapping": { CORES: TILES },
  "double-list": {},
  "duplicate-tag-directory": ONE_WAY,
  // The cores keep their accesses within critical sections.
  "fsi-fsd": { CLASSIFY: true },
  "glueless-l2": { ODI: 1 },
  "hammer-cmp": {},
  "hierarchical-moesi": { CLUSTER: 4 },
  icci: ONE_WAY,
  "icci-coherence-deactivation": ONE_WAY,
  "lightweight-directory": ONE_WAY,
  "limited-pointers": {},
  mesi: {},
  msi: {},
  "single-list": {},
  "snooping-msi": { OUTSTANDING: 2 },
  "sparse-directory": ONE_WAY,
  "tag-embedded-directory": ONE_WAY,
  tilelink: { OUTSTANDING: 2 },
  // A core still waits with a miss until its earlier requests have arrived, or they could pile up.
  "token-cmp": { RACES: "All" },
  "tso-cc": { ENTRIES: 2 },
  "two-level-directory": COMPRESSED,
  vips: { REPLACE: true },
  // The cores are free of races within their scopes.
  "vips-g": { SMS: TILES / 2, CPU_TLB_EVICTION: true },
  "vips-h": { ...RACE_FREE, CLUSTER: 4 },
  "vips-m": { ...RACE_FREE, CLASSIFY: true },
  "vips-m-doi": RACE_FREE,
  // The blocks are two names of one frame, and a core fences between its uses of them.
  "vips-v": RACE_FREE,
};

export const LARGE_CHIPS: Readonly<Record<string, Define>> = Object.fromEntries(
  Object.entries(OWN).map(([name, own]) => [name, { ...CHIP, ...own }]),
);
