// The state of all machines of one kind.

import { convert } from "../../core/expressions.js";
import type { Expression, Variable } from "../../core/model.js";
import { valueCount, type EnumType, type Type as CoreType } from "../../core/types.js";
import type { UnionPart, UnionType } from "../../core/types.js";
import { REQUESTS } from "../setup/wiring.js";
import { expressionsIn, statementsIn } from "../syntax/tree.js";
import { codeOf, hasCore, isDma, objectsOf } from "../types/symbols.js";
import type { Field, MachineType, Port, Protocol, Type } from "../types/symbols.js";
import { arrayOf, Build, FLAG, recordOf } from "./build.js";
import type { Values } from "./values.js";

export const NULL: EnumType = { kind: "enum", name: "Null", members: ["null"] };

export const PERMISSION: EnumType = {
  kind: "enum",
  name: "Permission",
  members: ["read", "write"],
};

export const ACCESS: EnumType = { kind: "enum", name: "Access", members: ["load", "store"] };

/** The external types that hold an entry for each address. */
export const TABLES = ["CacheMemory", "DirectoryMemory", "PerfectCacheMemory", "TBETable"];

/** All entries of one type. Each table has one place for each block, to which a pointer refers. */
export interface Pool {
  /** Of its field in the controller's state. */
  readonly name: string;
  readonly entry: Type;
  readonly tables: readonly Field[];
  readonly place: EnumType;
  readonly pointer: UnionType;
}

/** Fields whose names start with `$` are the model's own. */
export class Controller {
  readonly variable: Variable;
  readonly pools: readonly Pool[];
  /** The names of the buffers in which messages may be parked. */
  readonly parking: EnumType;
  readonly rank: EnumType;
  readonly ranks: readonly number[];
  /**
   * The core's port, if requests may be parked in it. A real core may have a second request that is
   * parked behind a victim. The state then has a flag that says it has not been woken.
   */
  readonly parksRequests?: Port;

  constructor(
    protocol: Protocol,
    readonly machine: MachineType,
    readonly id: UnionPart,
    private readonly values: Values,
    destinations: CoreType,
  ) {
    const { name, variables, inPorts } = machine;
    this.pools = poolsOf(protocol, machine, values.block);
    const parked = statementsIn(codeOf(machine)).flatMap((each) =>
      each.kind === "stall_and_wait" ? [each.port.text] : [],
    );
    this.parking = { kind: "enum", name: `${name} port`, members: [...new Set(parked)] };
    this.parksRequests = inPorts.find(
      (port) => hasCore(machine) && port.buffer.name === REQUESTS && parked.includes(port.name),
    );
    this.ranks = [...new Set(inPorts.map(({ rank }) => rank))].sort((a, b) => a - b);
    this.rank = {
      kind: "enum",
      name: `${name} rank`,
      members: this.ranks.map((it) => `rank${it}`),
    };
    const perBlock = (type: CoreType): CoreType => arrayOf(values.block, type);
    const locks = { starving: destinations, marked: destinations, writing: destinations };
    const access = {
      ...{ kind: ACCESS, block: values.block, allowed: arrayOf(values.value, FLAG) },
      ...(isDma(machine) && { value: values.value, isRaced: FLAG }),
    };
    const named = (types: string, type: CoreType): [string, CoreType][] =>
      objectsOf(machine, types).map((each) => [each.name, perBlock(type)]);
    const record = recordOf(`${name} state`, {
      ...Object.fromEntries([
        ...this.pools.map(({ name, entry, place }) => [
          name,
          arrayOf(place, recordOf(entry.name, { $present: FLAG, ...values.fieldsOf(entry) })),
        ]),
        ...variables.map((each) => [each.name, values.stored(each)]),
        ...named("TimerTable", FLAG),
        ...named("PersistentTable", recordOf("Locks", locks)),
      ]),
      $waiting:
        parked.length > 0 && this.ranks.length > 0 && perBlock(arrayOf(this.rank, this.parking)),
      $access: (hasCore(machine) || isDma(machine)) && recordOf("Pending", access),
      $permission: hasCore(machine) && perBlock(PERMISSION),
      $isOwedWakeUp: this.parksRequests && FLAG,
      $empty: this.pools.length === 0 && FLAG,
    });
    this.variable = new Build(machine.declaration.name).variable(
      "state",
      `${name}s`,
      arrayOf(id, record),
    );
  }

  /** A part of one machine's state. */
  part(b: Build, self: Expression, ...path: (string | Expression)[]): Expression {
    return b.at(this.variable, valueCount(this.id) === 1 ? b.literal(this.id, 0) : self, ...path);
  }

  poolOf(held: Field | Type): Pool | undefined {
    return this.pools.find(({ entry, tables }) => entry === held || tables.includes(held as Field));
  }

  /** The place that a table has for an address, which must be that of a block. */
  placeIn(b: Build, table: Field, address: Expression): Expression {
    const { place, tables } = this.poolOf(table) as Pool;
    const blocks = this.values.blocks(b);
    const at = (block: number): Expression =>
      b.literal(place, tables.indexOf(table) * blocks.length + block);
    return blocks
      .slice(1)
      .reduce(
        (rest, block, before) => b.choice(b.equal(address, block), at(before + 1), rest),
        at(0),
      );
  }

  /** What a pointer refers to. It must not be null. */
  entryAt(b: Build, self: Expression, { name, place }: Pool, pointer: Expression): Expression {
    const index = valueCount(place) === 1 ? b.literal(place, 0) : convert(pointer, place);
    return this.part(b, self, name, index);
  }

  entryIn(b: Build, self: Expression, table: Field, address: Expression): Expression {
    return this.entryAt(b, self, this.poolOf(table) as Pool, this.placeIn(b, table, address));
  }

  holds(b: Build, self: Expression, table: Field, address: Expression): Expression {
    if (!this.poolOf(table)) return b.truth(false);
    const present = b.at(this.entryIn(b, self, table, address), "$present");
    return b.and(this.values.isBlock(b, address), b.isSet(present));
  }

  /** Whether some table of these types holds the address, or with none any block. */
  anyHolds(b: Build, self: Expression, types: readonly string[], address?: Expression): Expression {
    const addresses = address ? [address] : this.values.blocks(b);
    const tables = objectsOf(this.machine, ...types);
    return b.or(
      ...tables.flatMap((table) => addresses.map((it) => this.holds(b, self, table, it))),
    );
  }
}

function poolsOf(protocol: Protocol, machine: MachineType, block: EnumType): Pool[] {
  const allocated = new Map<string, Type | undefined>();
  for (const call of expressionsIn(codeOf(machine))) {
    if (call.kind !== "method" || call.target.kind !== "name") continue;
    if (call.args.at(1)?.kind !== "new") continue;
    allocated.set(call.target.name.text, protocol.typeOf.get(call.args[1]));
  }
  const entryOf = ({ name, type }: Field): Type | undefined => {
    const looked = type.methods.get("lookup")?.[0].result;
    if (looked && !looked.isExternal) return looked;
    return allocated.get(name) ?? (type.name === "CacheMemory" ? machine.entry : undefined);
  };
  const all = objectsOf(machine, ...TABLES);
  const entries = new Set([...all.map(entryOf), machine.entry, machine.tbe]);
  return [...entries].flatMap((entry) => {
    if (!entry) return [];
    const tables = all.filter((table) => entryOf(table) === entry);
    const members = tables.flatMap(({ name }) => block.members.map((each) => `${name}[${each}]`));
    const name = `${machine.name} ${entry.name}`;
    const place: EnumType = {
      kind: "enum",
      name,
      members: tables.length > 0 ? members : ["unused"],
    };
    const pointer: UnionType = { kind: "union", name: `${name} pointer`, parts: [NULL, place] };
    return [{ name: `$${entry.name}`, entry, tables, place, pointer }];
  });
}
