import { Source } from "../../source/source.js";
import type { FunctionSyntax } from "../syntax/tree.js";

/** What every protocol starts from. It may declare any of these again. */
export const PRELUDE = new Source(
  "<built in>",
  `
param TILES = 3
param BLOCKS = 1
param WORDS = 1
param VALUES = 2
param CAPACITY = BLOCKS
param WIDTH = TILES > 64 ? 16 : TILES > 16 ? 8 : TILES > 9 ? 4 : TILES > 4 ? 3 : 2
param HOME = 0
param ONE_HOME = false
param DRF = false
param OUTSTANDING = 1
outstanding accesses OUTSTANDING
outstanding stores 1

function min(a: int, b: int): int = a < b ? a : b
function max(a: int, b: int): int = a > b ? a : b
function abs(a: int): int = a < 0 ? -a : a
function links(a: int, b: int): int = abs(a % WIDTH - b % WIDTH) + abs(a / WIDTH - b / WIDTH)
// It does not call links, since a protocol may declare a function of that name.
function distance(a: Node, b: Node): int =
  abs(tile(a) % WIDTH - tile(b) % WIDTH) + abs(tile(a) / WIDTH - tile(b) / WIDTH)
function masked(data: Block, mask: set of Word): Block = [w: Word => w in mask ? data[w] : none]
function merge(base: Block, diff: Block, mask: set of Word): Block =
  [w: Word => w in mask ? diff[w] : base[w]]
`,
);

/** Whether a call gives the built-in `min` or `max` over two arguments, which it takes in turn. */
export const isFold = ({ name }: FunctionSyntax, { args }: { args: readonly unknown[] }): boolean =>
  name.source === PRELUDE && (name.text === "min" || name.text === "max") && args.length > 2;
