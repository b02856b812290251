// Every command's options. The comments here are what an editor shows to the library's users.

import { MAX_THREADS } from "../../check/limits.js";
import { MAX_BUFFER } from "../../program/memory/memory-model.js";
import { MODEL_TITLES, type MemoryModelName } from "../../result/program.js";
import { PATTERN_NAMES } from "../../result/traffic.js";
import { mandatory, option, withHelp } from "./table.js";
import * as kinds from "./values.js";

const { oneOf, wholeNumber, SWITCH, TEXT } = kinds;

const MODEL_NAMES = Object.keys(MODEL_TITLES) as MemoryModelName[];
const MODEL_LIST = `${MODEL_NAMES.slice(0, -1).join(", ")} or ${MODEL_NAMES.at(-1)}`;
const MAX_PROGRAM_SIZE = 8;
const MAX_QUEUE_DEPTH = 64;

/** A limit ends a search as `incomplete`, never as `pass`. */
export const LIMITS = {
  /** By default, all cores. */
  threads: option(wholeNumber(MAX_THREADS), "--threads <count>", "default: all cores"),
  /** Bytes that a search may store. By default, most of what is free. */
  memory: option(
    kinds.BYTES,
    "--memory <size>",
    "such as 512M or 16G; default: most of what is free",
  ),
  maxStates: option(
    wholeNumber(),
    "--max-states <count>",
    "stop a search before there are more states",
  ),
  /** Seconds. */
  timeout: option(kinds.SECONDS, "--timeout <seconds>", "stop a search after this long"),
  /** Ends the call as `incomplete`, with the limit `interrupt`. */
  signal: option(kinds.SIGNAL),
};

export const SEARCH = {
  ...LIMITS,
  /** Is called about five times a second while a search runs. If it throws, the call rejects. */
  onProgress: option(kinds.PROGRESS_LISTENER),
};

export const CONFIGURATION = {
  /** Values for a protocol's parameters or a Murphi model's constants, as with `-D`. */
  define: option(
    kinds.DEFINITIONS,
    "-D, --define <name=value>",
    "set a parameter or constant; repeatable",
  ),
  /** One of a protocol's named configurations. */
  config: option(TEXT, "--config <name>", "start from one of a protocol's named configurations"),
};

/** Which buffers of a gem5 protocol keep their order. */
const ORDERING = {
  /** The Python file that makes a gem5 protocol's buffers. By default it is looked for. */
  rubyConfig: option(
    kinds.FILE_NAME,
    "--ruby-config <file>",
    "SLICC: the Python file that makes the buffers",
  ),
  /** Buffers of a gem5 protocol that are ordered, as `Machine.buffer`, `buffer` or `all`. */
  ordered: option(
    kinds.NAMES,
    "--ordered <buffer>",
    "SLICC: Machine.buffer, buffer or all; repeatable",
  ),
  /** Buffers of a gem5 protocol that are not ordered, whatever its Python file says. */
  unordered: option(kinds.NAMES, "--unordered <buffer>", "SLICC: the opposite of --ordered"),
};

const LIST_MISSING = option(
  SWITCH,
  "--list-missing",
  "SLICC: go on after a missing transition, and list them all",
);

export const MODEL = {
  ...CONFIGURATION,
  ...ORDERING,
  /** For a gem5 protocol: goes on after a missing transition, and lists them all in `missing`. */
  listMissing: LIST_MISSING,
  /** By default `exact`. */
  symmetry: option(oneOf("exact", "off"), "--symmetry <mode>", "exact (default) or off"),
  /** By default `stuttering`. */
  deadlock: option(
    oneOf("stuttering", "stuck", "off"),
    "--deadlock <mode>",
    "stuttering (default), stuck or off",
  ),
  /** The meaning of a Murphi model where the dialects conflict. By default `cmurphi`. */
  dialect: option(
    oneOf("cmurphi", "rumur"),
    "--dialect <name>",
    "where they conflict: cmurphi (default) or rumur",
  ),
  /** Names of properties to leave out. */
  skip: option(kinds.NAMES, "--skip <property>", "leave a property out; repeatable"),
  /** Turns that one `while` loop may take. */
  loopLimit: option(wholeNumber(), "--loop-limit <turns>", "turns that one while loop may take"),
};

export const VERIFY = {
  ...MODEL,
  /** As with `-D`. One value may be a range, such as `"2..5"`, whose sizes are checked in turn. */
  define: withHelp(
    MODEL.define,
    "set a parameter or constant, or sweep one as in N=2..5; repeatable",
  ),
  /** Merges states that differ only in values that are dead or not yet needed. Verdicts stay the same. */
  reduce: option(SWITCH, "--reduce", "store fewer states, for the same verdict"),
  ...SEARCH,
  /** Checks only the states within so many steps of a start state. If there are more, it is no pass. */
  maxDepth: option(
    wholeNumber(Infinity, 0),
    "--max-depth <steps>",
    "check only the states within so many steps of the start",
  ),
  /** `fingerprint` keeps 64-bit hashes in memory, and may miss states. By default `exact`. */
  store: option(
    oneOf("exact", "fingerprint"),
    "--store <kind>",
    "exact (default), or fingerprint: 64-bit hashes",
  ),
  /** A folder to save the search in. The same call again resumes from it. */
  checkpoint: option(
    kinds.FILE_NAME,
    "--checkpoint <folder>",
    "save the search there; the same command resumes it",
  ),
  /** Seconds between checkpoints. By default 300. */
  checkpointEvery: option(kinds.SECONDS, "--checkpoint-every <seconds>", "default: 300"),
  /** Shares the search among the processes of an MPI job, which must all make the same call, once. */
  mpi: option(SWITCH, "--mpi", "share the search among the ranks that mpirun starts"),
};

const SEED = option(wholeNumber(Infinity, 0), "--seed <number>", "default: 1");

const PATTERNS = option(
  kinds.someOf(...PATTERN_NAMES),
  "--pattern <name>",
  `${PATTERN_NAMES.join(", ")}; repeatable`,
);

export const SIMULATE = {
  ...CONFIGURATION,
  ...ORDERING,
  /** For a gem5 protocol: goes on after a missing transition, and lists those met in `missing`. */
  listMissing: LIST_MISSING,
  /** The same seed and steps give the same result, on any number of threads. By default 1. */
  seed: SEED,
  /** In all walks together. With neither this nor `timeout`, the walks take five seconds. */
  steps: option(
    wholeNumber(),
    "--steps <count>",
    "in all walks together; default: as many as the time allows",
  ),
  /** Seconds. Without `steps`, this is how long the walks take, and no limit on them. */
  timeout: withHelp(LIMITS.timeout, "stop after this long; default: 5, or none with --steps"),
  /** Adds `traffic`: the messages and hops of these sharing patterns, as `compare` counts them. */
  pattern: withHelp(PATTERNS, `also count messages and hops: ${PATTERNS.help}`),
  deadlock: MODEL.deadlock,
  dialect: MODEL.dialect,
  skip: MODEL.skip,
  loopLimit: MODEL.loopLimit,
  threads: SEARCH.threads,
  memory: withHelp(SEARCH.memory, "such as 512M; it only limits the threads"),
  signal: SEARCH.signal,
  onProgress: SEARCH.onProgress,
};

/** The limit on time is for the whole command, and that on states for each search. */
export const MUTATE = {
  ...CONFIGURATION,
  /** Tries each mutant in every configuration that `test` searches and expects to pass. */
  allConfigs: option(SWITCH, "--all-configs", "use every configuration that 'test' searches"),
  /** As `allConfigs`, with the deep configurations too. */
  deep: option(SWITCH, "--deep", "as --all-configs, with the large configurations too"),
  /** Edits only the named file, and not those that it imports or extends. */
  own: option(SWITCH, "--own", "edit only this file, not those that it imports or extends"),
  /** Tries only so many of the edits, chosen at random. */
  sample: option(wholeNumber(), "--sample <count>", "try only so many edits, chosen at random"),
  /** Chooses the sample. By default 1. */
  seed: withHelp(SEED, "for --sample; default: 1"),
  /** Fails if the properties catch less than this percentage of the mutants that change behaviour. */
  minScore: option(
    wholeNumber(100, 0),
    "--min-score <percent>",
    "fail if fewer mutants are caught",
  ),
  ...ORDERING,
  symmetry: MODEL.symmetry,
  deadlock: MODEL.deadlock,
  skip: MODEL.skip,
  ...SEARCH,
  /** For each search. By default a mutant may have 20 times the model's states, or a million. */
  maxStates: withHelp(
    LIMITS.maxStates,
    "for each search; default: 20 times the model's, or a million",
  ),
  /** Seconds, for all the searches together. */
  timeout: withHelp(LIMITS.timeout, "stop after this long, and leave the rest undecided"),
};

/** The limit on time is for the whole command, and that on states for each search. */
export const NETWORKS = {
  /** The messages that each queue holds. By default the least `depth` that the protocol declares, or any number. */
  depth: option(
    wholeNumber(MAX_QUEUE_DEPTH),
    "--depth <messages>",
    "of each queue; default: the least that the protocol declares, or no limit",
  ),
  /** The kind of every virtual network, as in a `network` declaration. By default `fifo`. */
  order: option(
    oneOf("fifo", "ordered", "unordered"),
    "--order <kind>",
    "fifo (default), ordered or unordered",
  ),
  ...CONFIGURATION,
  symmetry: MODEL.symmetry,
  skip: MODEL.skip,
  ...SEARCH,
  /** Seconds, for all the searches together. */
  timeout: withHelp(LIMITS.timeout, "stop after this long"),
};

export const PROVE = {
  /** The constant that gives the number of caches. By default `TILES`, or the first scalarset's size. */
  over: option(TEXT, "--over <constant>", "the constant that gives the number of caches"),
  ...CONFIGURATION,
  dialect: MODEL.dialect,
  skip: MODEL.skip,
  loopLimit: MODEL.loopLimit,
  ...SEARCH,
  /** The most states of one search, and the most small chips that one set of views may be joined into. */
  maxStates: withHelp(LIMITS.maxStates, "the most states, or small chips, of each search"),
  /** Seconds, for all the work together. */
  timeout: withHelp(LIMITS.timeout, "stop after this long"),
};

export const MEMORY_MODEL = {
  /** By default `sisd`, but `tso` for x86 litmus tests. */
  model: option(
    kinds.modelAmong(...MODEL_NAMES),
    "--model <name>",
    `${MODEL_LIST}; default: sisd, but tso for x86`,
  ),
  /** A bound on store buffers. Without it, the answer is for buffers of any length. */
  buffer: option(
    wholeNumber(MAX_BUFFER),
    "--buffer <writes>",
    "a bound on store buffers; default: any length",
  ),
};

export const PLACEMENT = {
  /** The protocol that runs the program, in place of a memory model. */
  on: option(kinds.INPUT, "--on <protocol>", "run it on a protocol in place of a memory model"),
  /** The variables that share a block, as in `x+y,z`. By default none do. */
  blocks: option(
    TEXT,
    "--blocks <layout>",
    "with --on: the variables that share a block, as in x+y,z",
  ),
  /** Starts from empty caches only. By default the program also starts from warm ones. */
  cold: option(
    SWITCH,
    "--cold",
    "with --on: start from empty caches only, and not also from warm ones",
  ),
  /** Values for the protocol's parameters, as with `-D`. */
  define: withHelp(CONFIGURATION.define, "with --on: set a parameter; repeatable"),
  /** One of the protocol's named configurations. */
  config: withHelp(CONFIGURATION.config, "with --on: start from a named configuration"),
};

const SPECIFICATION = {
  /**
   * `sc` forbids every final state that SC does not have, in place of the program's own properties.
   * `progress` forbids hangs that SC does not have, as well as those properties.
   */
  spec: option(
    oneOf("sc", "progress"),
    "--spec <what>",
    "forbid the final states (sc) or the hangs (progress) that SC does not have",
  ),
};

const LIKE_THREADS = {
  /** Whether like threads are exchanged. By default `fence` does so, and `reach` first tries without. */
  symmetry: withHelp(MODEL.symmetry, "exact or off: whether to exchange like threads"),
};

export const LITMUS = { ...MEMORY_MODEL, ...SEARCH };
export const LITMUS_ON = { ...PLACEMENT, ...SEARCH };
export const REACH = { ...MEMORY_MODEL, ...SPECIFICATION, ...LIKE_THREADS, ...SEARCH };
export const REACH_ON = { ...PLACEMENT, ...SPECIFICATION, ...SEARCH };

export const FENCE = {
  ...MEMORY_MODEL,
  ...SPECIFICATION,
  ...LIKE_THREADS,
  /** The kinds allowed with their costs, or the text that `--cost` takes. */
  cost: option(
    kinds.COSTS,
    "--cost <list>",
    "the kinds allowed, as fence=10,syncwr=1; fence@LINE=3 for a position",
  ),
  /** `edge` gives Memorax's finer positions. By default `state`. */
  positions: option(
    oneOf("state", "edge"),
    "--positions <rule>",
    "state (default), or edge for Memorax's finer ones",
  ),
  /** `subset` asks for all sets with no needless fence. By default `cost`. */
  minimal: option(
    oneOf("cost", "subset"),
    "--minimal <what>",
    "cost (default), or subset for all sets with no needless fence",
  ),
  /** Takes the program's own fences out first, and adds `relaxed`: what becomes of each. */
  relax: option(SWITCH, "--relax", "take the program's own fences out, and say which are needed"),
  maxSolutions: option(wholeNumber(), "--max-solutions <count>", "stop after this many sets"),
  /** Adds `explanations`: for each fence of the chosen set, the run that appears without it. */
  explain: option(
    SWITCH,
    "--explain",
    "show, for each fence of a set, the run that appears without it",
  ),
  /** The set, from 1, to explain and to write. By default the first. */
  solution: option(
    wholeNumber(),
    "--solution <number>",
    "the set to explain and write; default: the first",
  ),
  /** Adds `fenced`: the program's text with that set in it. No file is written. */
  write: option(SWITCH),
  ...SEARCH,
};

export const CONFORM = {
  /** The memory model that the protocol must keep to. */
  against: mandatory(option(kinds.modelAmong(...MODEL_NAMES), "--against <model>", MODEL_LIST)),
  /** Programs or folders of them. By default, the bundled litmus shapes. */
  programs: option(kinds.INPUTS),
  /** Also runs all programs of up to so many instructions. By default 4, but 0 with `programs`. */
  size: option(
    wholeNumber(MAX_PROGRAM_SIZE, 0),
    "--size <instructions>",
    "also run all programs up to this size; default: 4, but 0 with programs",
  ),
  /** Starts from empty caches only. By default each program also starts from warm ones. */
  cold: withHelp(PLACEMENT.cold, "start from empty caches only, and not also from warm ones"),
  ...CONFIGURATION,
  ...SEARCH,
};

export const REPLAY = {
  /** By default, what the trace says. */
  expect: option(
    oneOf("reproduced", "fixed"),
    "--expect <outcome>",
    "reproduced or fixed; default: what the trace says",
  ),
  /** In place of the one that the trace names. */
  model: option(kinds.INPUT),
  /** Replaces values that the trace has saved. */
  define: withHelp(CONFIGURATION.define, "replace a saved value; repeatable"),
  ...SEARCH,
};

/** The limits on time and states are for each check; threads and memory are for all together. */
export const TEST = {
  /** Adds the large configurations. */
  deep: option(SWITCH, "--deep", "add the large configurations"),
  /** Checks only the configurations of this name. */
  config: withHelp(CONFIGURATION.config, "check only the configurations of this name"),
  /** For programs: the model of the expectations that name none. Those for other models are left out. */
  model: withHelp(MEMORY_MODEL.model, `check programs under this model only: ${MODEL_LIST}`),
  /** A file with lines such as `SB.litmus expect Never --model sc`, for programs that cannot be edited. */
  expectations: option(
    kinds.FILE_NAME,
    "--expectations <file>",
    "what programs expect, in lines such as 'SB.litmus expect Never'",
  ),
  /** Makes every warning fail. */
  strict: option(SWITCH, "--strict", "let a warning fail its check"),
  ...LIMITS,
};

export const RUN = {
  ...CONFIGURATION,
  /** Names of properties to leave out. */
  skip: MODEL.skip,
};

export const COMPARE = {
  /** The sharing patterns to play. By default all. */
  pattern: withHelp(PATTERNS, `${PATTERNS.help}; default: all`),
  /** The loads and stores of each pattern. By default 320. */
  accesses: option(
    wholeNumber(),
    "--accesses <count>",
    "loads and stores of each pattern; default: 320",
  ),
  /** The same seed gives the same accesses. By default 1. */
  seed: SEED,
  ...RUN,
  /** Seconds. */
  timeout: withHelp(LIMITS.timeout, "stop after this long"),
  signal: LIMITS.signal,
};

export const EXPORT = {
  ...CONFIGURATION,
  ...ORDERING,
  to: mandatory(
    option(oneOf("murphi", "table", "dot"), "--to <format>", "murphi, table (Markdown) or dot"),
  ),
  dialect: withHelp(MODEL.dialect, "the Murphi to write: cmurphi (default) or rumur"),
};

export const EXPLORE = {
  ...CONFIGURATION,
  ...ORDERING,
  symmetry: MODEL.symmetry,
  deadlock: MODEL.deadlock,
  dialect: MODEL.dialect,
  skip: MODEL.skip,
  loopLimit: MODEL.loopLimit,
  model: MEMORY_MODEL.model,
};
