// The names that the language gives a meaning, each with a line for hovering.

import type { BUILT_IN_FUNCTIONS, BuiltInName } from "../../protocol/check/checked.js";
import type { Standard } from "../../protocol/chip/shape.js";
import type { Specification } from "../../protocol/spec/specification.js";
import type { Namespace, Namespaces } from "./symbols.js";

/** The owner of the functions and actions of `cores`. No controller can have this name. */
export const CORES = "the cores";
export const ANY_MESSAGE = "every message";

const VALUES: Readonly<Record<BuiltInName | "result", string>> = {
  true: "A boolean.",
  false: "A boolean.",
  none: "No value. It can be copied and compared, and any other use of it is a failure.",
  self: "This controller.",
  block: "The address of the current block.",
  msg: "The message that this row handles.",
  access: "Whether the cache's core has an access waiting, and which.",
  home: "The controller at the current block's home.",
  quiet: "True if no access is waiting and no message is in flight.",
  latest: "The correct contents of the current block: for each word, the value last stored.",
  memory: "The initial contents of memory, as a variable's initial value.",
  result: "In an 'after' clause, the value that the access returns.",
};

const TYPES = {
  bool: "False or true.",
  int: "Any integer, for a function's parameters and result.",
  Address: "The address of a block. There are BLOCKS of them.",
  Word: "The index of a word in a block. There are WORDS of them.",
  Value: "The content of a word. There are VALUES of them.",
  Block: "The data of a block, indexed by Word.",
  Node: "Any controller.",
};

const FUNCTIONS: Readonly<Record<(typeof BUILT_IN_FUNCTIONS)[number], string>> = {
  count: "count(SET) is the size of a set.",
  tile: "tile(x) is the number of a controller's tile.",
  number: "number(x) converts a controller, block, word or value to its number.",
};

const ACCESSES = {
  Load: "A core reads a word.",
  Store: "A core writes a word.",
  Atomic: "A core swaps a word, or compares and swaps it.",
  Acquire: "A core's fence before it reads shared data. It concerns no block.",
  Release: "A core's fence after it has written shared data. It concerns no block.",
  Evict: "The cache gives up a line. It can occur at any time, and needs no 'finish'.",
};

const ACCESS_FIELDS = {
  block: "The block that the access is for.",
  word: "The word that the access is for.",
  value: "The value that a store or an atomic writes.",
  expected: "What an atomic must find in order to write, or none if it always writes.",
};

const ENVELOPE = {
  from: "The message's sender.",
  to: "The message's receiver.",
  block: "The block that the message is about.",
  kind: "The kind of the message.",
};

const GROUPS = {
  Readable: "The states with read or write permission.",
  Writable: "The states with write permission.",
};

const PROPERTIES: Readonly<Record<Standard, string>> = {
  swmr: "No cache may write a block while another may read it.",
  "data-value": "Every load returns the latest value, and every store finds it.",
  "unhandled-message": "Every message that can be delivered has a row.",
  deadlock: "While the chip is not quiet, a message can be delivered or an event can occur.",
  "network-overflow": "No message is sent to a full network.",
  progress: "From every reachable state, the waiting work can finish.",
};

export function declareBuiltIns(spaces: Namespaces, spec: Specification): void {
  const declare = (space: Namespace, meanings: Readonly<Record<string, string>>): void => {
    for (const [name, meaning] of Object.entries(meanings)) space.add(name).builtIn = meaning;
  };
  declare(spaces.of("value"), VALUES);
  declare(spaces.of("type"), TYPES);
  declare(spaces.of("function"), FUNCTIONS);
  declare(spaces.of("operation"), ACCESSES);
  declare(spaces.of("access field"), ACCESS_FIELDS);
  declare(spaces.of("message field", ANY_MESSAGE), ENVELOPE);
  declare(spaces.of("property"), PROPERTIES);
  declare(spaces.of("configuration"), { default: "The parameters as they are declared." });
  if (spec.properties.has("starvation-free")) {
    declare(spaces.of("property"), { "starvation-free": "In a fair run, every access finishes." });
  }
  if (spec.functions.has("active")) {
    declare(spaces.of("function"), { active: "It says which cores issue accesses." });
  }
  if (spec.cores.functions.has("location")) {
    declare(spaces.of("function", CORES), { location: "It maps an address to a block of memory." });
  }
  for (const [name, { role, variables, states }] of spec.controllers) {
    if (role === "cache" && variables.has("data")) {
      declare(spaces.of("variable", name), { data: "'finish' performs loads and stores on it." });
    }
    if (states.size === 0) continue;
    declare(spaces.of("group", name), GROUPS);
    declare(spaces.of("variable", name), {
      state: "The controller's state for the current block.",
    });
  }
}
