// How SLICC's values are stored.

import { convert } from "../../core/expressions.js";
import type { Block, Expression } from "../../core/model.js";
import { BOOLEAN, range, valueCount, type EnumType, type RangeType } from "../../core/types.js";
import type { Type as CoreType, UnionPart, UnionType } from "../../core/types.js";
import { blockName } from "../../result/exchange.js";
import type { Settings } from "../setup/settings.js";
import type { Field, Type } from "../types/symbols.js";
import { arrayOf, FLAG, hasField, once, recordOf, unmodelled, type Build } from "./build.js";
import type { Identities } from "./identities.js";
import type { Usage } from "./usage.js";

/** An address that is none of the blocks: that of a phantom request, or one that was never set. */
const ELSEWHERE: EnumType = { kind: "enum", name: "Elsewhere", members: ["elsewhere"] };
const GARBAGE: EnumType = { kind: "enum", name: "Garbage", members: ["uninitialised"] };

/** The member that gem5 adds to every enumeration, as the default where none is stated. */
export const UNSET = "(unset)";

export const LINE_BYTES = 64;

/** The type of an integer that is not stored in the state. */
export const INT = range(-(2 ** 31), 2 ** 31 - 1);

/** The network routes by this field of a message, and does not deliver it as it was sent. */
export const isDestination = (owner: Type, { name, type }: Field): boolean =>
  owner.isMessage && name === "Destination" && type.name === "NetDest";

export class Values {
  readonly block: EnumType;
  readonly address: UnionType;
  readonly value: UnionPart;
  readonly data: UnionType;
  /** gem5's `Set`, which holds the numbers of machines. */
  readonly numbers: CoreType;
  readonly storedInt: () => RangeType;
  private readonly known = new Map<Type, CoreType>();

  constructor(
    private readonly settings: Settings,
    private readonly ids: Identities,
    private readonly usage: Usage,
  ) {
    const blocks = Array.from({ length: settings.bound("BLOCKS", 1) }, (_, at) => blockName(at));
    this.block = { kind: "enum", name: "Block", members: blocks };
    this.address = { kind: "union", name: "Addr", parts: [ELSEWHERE, this.block] };
    this.value = { kind: "scalarset", name: "Value", size: settings.bound("VALUES", 2), first: 0 };
    this.data = { kind: "union", name: "DataBlock", parts: [GARBAGE, this.value] };
    const most = Math.max(...ids.member.parts.map(valueCount));
    this.numbers = { ...arrayOf(range(0, most - 1), FLAG), name: "Set" };
    this.storedInt = once(() => {
      const least = Math.max(
        7,
        valueCount(ids.member),
        this.largestConstant(),
        Number(settings.used.MAX_TOKENS ?? 0),
      );
      const bound = settings.bound("MAX_INT", least);
      return range(-bound, bound);
    });
  }

  /** gem5 has 1,024 tokens for a block. A few more than there are machines show the same races. */
  maxTokens(): number {
    return this.settings.bound("MAX_TOKENS", 2 * valueCount(this.ids.member));
  }

  /** The value of a C++ expression that protocols use as a default. */
  private constant(text: string): number | undefined {
    if (text === "max_tokens()") return this.maxTokens();
    if (text.endsWith("getBlockSizeBytes()")) return LINE_BYTES;
    return text.endsWith("getBlockSizeBits()") ? Math.log2(LINE_BYTES) : undefined;
  }

  /** The largest constant that gem5 itself puts in a field that is needed. */
  private largestConstant(): number {
    const constants = [...this.usage.needed].map((item) => {
      const { name, declaration } = item as Partial<Field>;
      return name === "Len"
        ? LINE_BYTES
        : this.constant(declaration?.pairs.get("default")?.text ?? "");
    });
    return Math.max(0, ...constants.map((each) => each ?? 0));
  }

  elsewhere(b: Build): Expression {
    return b.literal(this.address, 0);
  }

  isBlock(b: Build, address: Expression): Expression {
    return b.not(b.equal(address, this.elsewhere(b)));
  }

  /** The block of an address that is known to be one. */
  blockOf(b: Build, address: Expression): Expression {
    return valueCount(this.block) === 1 ? b.literal(this.block, 0) : convert(address, this.block);
  }

  blocks(b: Build): Expression[] {
    return this.block.members.map((_, at) => b.literal(this.block, at));
  }

  enumeration(type: Type): EnumType {
    if (!this.known.has(type)) {
      this.known.set(type, { kind: "enum", name: type.name, members: [...type.members, UNSET] });
    }
    return this.known.get(type) as EnumType;
  }

  /** Nothing for a pointer, and for what the model has no values of, such as a time. */
  plain(type: Type): CoreType | undefined {
    if (type.isEnumeration) return this.enumeration(type);
    if (type.isInteger) return INT;
    const { address, data, numbers, ids } = this;
    const types = { bool: BOOLEAN, Addr: address, DataBlock: data, Set: numbers };
    return new Map(Object.entries({ ...types, MachineID: ids.id, NetDest: ids.set })).get(
      type.name,
    );
  }

  /** Nothing if the state has no need of it. */
  stored(field: Field): CoreType | undefined {
    if (!this.usage.isNeeded(field)) return undefined;
    return field.type.isInteger ? this.storedInt() : this.plain(field.type);
  }

  fieldsOf(type: Type): Record<string, CoreType | undefined> {
    const fields = [...type.fields.values()].filter((field) => !isDestination(type, field));
    return Object.fromEntries(fields.map((field) => [field.name, this.stored(field)]));
  }

  message(type: Type): CoreType {
    if (!this.known.has(type)) {
      const fields = this.fieldsOf(type);
      const isEmpty = !Object.values(fields).some(Boolean);
      this.known.set(type, recordOf(type.name, isEmpty ? { $empty: FLAG } : fields));
    }
    return this.known.get(type) as CoreType;
  }

  /** The value of something new. A `default` is C++, of which only constants are understood. */
  initial(b: Build, { type, declaration }: Omit<Field, "name">): Expression {
    const core = this.plain(type) ?? unmodelled(b.span, `a value of type ${type.name}`);
    const own = declaration?.pairs.get("default");
    const stated = own ?? (type.isEnumeration ? type.declaration?.pairs.get("default") : undefined);
    const assigned = declaration?.value;
    if (assigned?.kind === "number") return b.int(assigned.value);
    if (assigned?.kind === "boolean") return b.truth(assigned.value);
    if (assigned) unmodelled(assigned.span, "this initial value");
    if (!stated) {
      if (type.isEnumeration) return b.member(this.enumeration(type), UNSET);
      if (core.kind === "union") return b.literal(core, 0);
      return core === INT ? b.int(0) : core === BOOLEAN ? b.truth(false) : b.nothing(core);
    }
    const text = stated.text.replace(/^\((.*)\)$/, "$1");
    if (core === BOOLEAN && /^(true|false|0|1)$/.test(text)) return b.truth(/true|1/.test(text));
    if (core === INT && /^-?\d{1,9}$/.test(text)) return b.int(Number(text));
    const constant = core === INT && this.constant(text);
    if (constant) return b.int(constant);
    const member = type.members.find((it) => text === it || text.endsWith(`${type.name}_${it}`));
    if (member) return b.member(this.enumeration(type), member);
    if (type.isEnumeration && text.endsWith("_NUM")) return b.member(this.enumeration(type), UNSET);
    return unmodelled(stated, `the default '${stated.text}'`);
  }

  /** Gives the fields that are stored their first values. */
  initialise(b: Build, record: Expression, fields: Iterable<Field>): Block {
    // A survey's code never runs, and a default matters only if its field turns out to be needed.
    if (this.usage.isSurveying) return [];
    return [...fields]
      .filter((field) => hasField(record.type, field.name) && this.stored(field))
      .map((field) => b.set(b.at(record, field.name), this.initial(b, field)));
  }

  /** Sets the fields of one of gem5's own messages, as far as they are stored. */
  fill(b: Build, record: Expression, fields: Record<string, Expression | string>): Block {
    return Object.entries(fields)
      .filter(([name]) => hasField(record.type, name))
      .map(([name, value]) => {
        const target = b.at(record, name);
        const isMember = typeof value === "string";
        return b.set(target, isMember ? b.member(target.type as EnumType, value) : value);
      });
  }
}
