// Finds the accesses with a memory order in the text of a test, and spells them with weaker ones.

import type { Span } from "../../../source/source.js";
import type { Program } from "../../program.js";
import { insertion, type Edit } from "../edits.js";
import { codeOf, isDefined } from "../own-fences.js";
import { familyOf, ORDER_NAMES, ORDERS, primitiveNamed, type Primitive } from "./c-primitives.js";
import { isAtMost, type Order } from "./orders.js";

/** A compare-exchange of C11 or gcc has a second order, for when it fails. */
export type Orders = readonly Order[];

export interface OwnOrder {
  readonly span: Span;
  readonly orders: Orders;
  /** The first is relaxed, and none comes before one that is weaker than it. */
  readonly weaker: readonly { readonly orders: Orders; readonly edits: readonly Edit[] }[];
}

type Range = Pick<Edit, "start" | "end">;
type Spelled = Pick<OwnOrder, "orders"> & {
  readonly range: Range;
  readonly choices: readonly Orders[];
  spell(orders: Orders): Edit[];
};

const each = (...orders: Order[]): Orders[] => orders.map((order) => [order]);
const LOADS = each("relaxed", "acquire");
const STORES = each("relaxed", "release");
const ONE_SIDED = each("relaxed", "acquire", "release");
const UPDATES = [...ONE_SIDED, ...each("acq_rel")];
const COMPARES: readonly Orders[] = [
  ...UPDATES.map(([success]): Orders => [success, "relaxed"]),
  ["acquire", "acquire"],
  ["acq_rel", "acquire"],
  ["seq_cst", "relaxed"],
  ["seq_cst", "acquire"],
];

/** In the order of the text, which is the program's own or that with other fences. */
export function ownOrders(program: Program, source = program.source): OwnOrder[] {
  const code = codeOf(program, source.text);
  const found =
    program.dialect === "C" ? inC(code) : program.dialect === "LISA" ? inLisa(code) : [];
  return found.flatMap(({ range, orders, choices, spell }) => {
    const weaker = choices
      .filter((other) => other.every((order, at) => isAtMost(order, orders[at])))
      .filter((other) => other.join() !== orders.join())
      .map((other) => ({ orders: other, edits: spell(other) }));
    return weaker.length > 0 ? [{ span: { source, ...range }, orders, weaker }] : [];
  });
}

function inLisa(code: string): Spelled[] {
  const pattern = /\b(r|w|rmw)[ \t]*\[[\w, \t]*?\b((acquire|release|mb)\b[ \t]*,?)[\w, \t]*\]/dgi;
  return [...code.matchAll(pattern)].map((match) => {
    const [whole, mnemonic, tagAndComma, tag] = match;
    const [start, end] = match.indices?.[2] ?? [0, 0];
    // The last tag takes the comma before it along.
    const before = /,[ \t]*$/.exec(code.slice(match.index, start))?.[0] ?? "";
    const from = tagAndComma.endsWith(",") ? start : start - before.length;
    return {
      range: { start: match.index, end: match.index + whole.length },
      orders: [/mb/i.test(tag) ? "seq_cst" : (tag.toLowerCase() as Order)],
      choices: mnemonic.length > 1 ? ONE_SIDED : each("relaxed"),
      spell: ([order]) => [
        order === "relaxed"
          ? { start: from, end, text: "" }
          : { start, end, text: tagAndComma.replace(tag, order) },
      ],
    };
  });
}

interface Call {
  readonly name: string;
  readonly range: Range;
  readonly args: readonly (Range & { readonly text: string })[];
}

function inC(code: string): Spelled[] {
  return [...code.matchAll(/\b(\w+)\s*\(/g)].flatMap(({ 0: opening, 1: name, index }) => {
    const named = primitiveNamed(name, () => true);
    const call = named && !isDefined(code, name) && callAt(code, name, index, opening.length);
    if (!call) return [];
    const primitive = primitiveNamed(name, () => isPointerFirst(call, code)) as Primitive;
    const isKernels = familyOf(name, primitive) === "kernel";
    return (isKernels ? kernelCall(call, primitive) : standardCall(call, primitive)) ?? [];
  });
}

const USES_C11 = /\b(memory_order_|atomic_(load|store|int|uint|long|size_t)|_Atomic)/;

/** Without types, C11's `atomic_fetch_add` is told from the kernel's by a number, or by its company. */
function isPointerFirst({ args }: Call, code: string): boolean {
  const number = args.findIndex(({ text }) => /^[-\d]/.test(text));
  return number < 0 ? USES_C11.test(code) : number > 0;
}

function callAt(code: string, name: string, start: number, length: number): Call | undefined {
  const args: Call["args"][number][] = [];
  for (let [at, from, depth] = [start + length, start + length, 0]; at < code.length; at++) {
    if (depth === 0 && ",)".includes(code[at])) {
      const text = code.slice(from, at).trim();
      const first = code.indexOf(text, from);
      args.push({ start: first, end: first + text.length, text });
      if (code[at] === ")") return { name, range: { start, end: at + 1 }, args };
      from = at + 1;
    } else depth += Number(code[at] === "(") - Number(code[at] === ")");
  }
  return undefined;
}

const renaming = ({ name, range: { start } }: Call, text: string): Edit => ({
  start,
  end: start + name.length,
  text,
});

const CHOICES: Partial<Record<Primitive["kind"], readonly Orders[]>> = {
  load: LOADS,
  store: STORES,
  exchange: UPDATES,
  modify: UPDATES,
  compare: COMPARES,
};

/** C11 and gcc give their orders as arguments. One that a macro or a variable stands for is left. */
function standardCall(call: Call, primitive: Primitive): Spelled | undefined {
  const { name, range, args } = call;
  const choices = CHOICES[primitive.kind];
  if (!choices || name.startsWith("__sync_")) return undefined;
  const names = ORDER_NAMES[name.startsWith("__") ? 1 : 0];
  const nameOf = (order: Order): string => names[ORDERS.indexOf(order)];
  if (primitive.order === "seq_cst") {
    const spell = (orders: Orders): Edit[] => [
      renaming(call, `${name}_explicit`),
      insertion(range.end - 1, orders.map((order) => `, ${nameOf(order)}`).join("")),
    ];
    return { range, choices, spell, orders: choices[0].map(() => "seq_cst") };
  }
  const given = args.slice(primitive.arguments);
  const orders = given.flatMap(({ text }) =>
    ORDERS.filter((order): order is Order => order !== "consume" && nameOf(order) === text),
  );
  if (orders.length !== choices[0].length) return undefined;
  const spell = (others: Orders): Edit[] =>
    given.map(({ start, end }, at) => ({ start, end, text: nameOf(others[at]) }));
  return { range, choices, spell, orders };
}

const KERNEL_UPDATE = /^(atomic_)?(xchg|cmpxchg|try_cmpxchg|fetch_\w+|\w+_return)$/;

/** The kernel has the order in the name. Locks and RCU's accesses have no weaker forms. */
function kernelCall(call: Call, { order }: Primitive): Spelled | undefined {
  const stem = call.name.replace(/_(acquire|release)$/, "");
  const spelled = (choices: readonly Orders[], spell: Spelled["spell"]): Spelled | undefined =>
    order === "explicit" ? undefined : { range: call.range, orders: [order], choices, spell };
  const suffixed = ([other]: Orders): Edit[] => [renaming(call, `${stem}_${other}`)];
  if (KERNEL_UPDATE.test(stem)) return spelled(ONE_SIDED, suffixed);
  if (stem.includes("_cond_")) return spelled(each("relaxed"), suffixed);
  if (/^atomic_(read|set)$/.test(stem)) {
    return spelled(each("relaxed"), () => [renaming(call, stem)]);
  }
  const once = { smp_load: "READ_ONCE", smp_store: "WRITE_ONCE" }[stem];
  if (!once) return undefined;
  return spelled(each("relaxed"), () => [renaming(call, once), ...dereferencing(call.args[0])]);
}

function dereferencing({ start, end, text }: Call["args"][number]): Edit[] {
  if (/^&(\w|->|\.|\[[^\]]*\])+$/.test(text)) return [{ start, end: start + 1, text: "" }];
  return /^\w+$/.test(text)
    ? [insertion(start, "*")]
    : [insertion(start, "*("), insertion(end, ")")];
}
