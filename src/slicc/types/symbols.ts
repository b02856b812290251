// What the names of a protocol stand for.

import { reject } from "../../source/diagnostic.js";
import type { Name } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type * as tree from "../syntax/tree.js";

export class Type {
  readonly fields = new Map<string, Field>();
  readonly methods = new Map<string, Signature[]>();
  /** Those of an enumeration. */
  readonly members: string[] = [];
  /** The type that its `interface` names. */
  base?: Type;

  constructor(
    readonly name: string,
    readonly declaration?: tree.Structure | tree.Enumeration,
  ) {}

  get isEnumeration(): boolean {
    return this.declaration?.kind === "enumeration";
  }

  get isExternal(): boolean {
    return this.declaration?.pairs.has("external") ?? true;
  }

  get isTime(): boolean {
    return this.name === "Cycles" || this.name === "Tick";
  }

  get isInteger(): boolean {
    return ["int", "NodeID", "uint32_t", "uint64_t"].includes(this.name);
  }

  get isMessage(): boolean {
    return this.declaration?.pairs.get("interface")?.text === "Message";
  }
}

/** Whatever has a name and a type: also a parameter, a variable or a port. */
export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly declaration?: tree.Variable;
}

export interface Signature {
  readonly name: string;
  readonly result: Type;
  readonly parameters: readonly Type[];
  readonly fewest: number;
  readonly declaration?: tree.Func;
}

export const VOID = new Type("void");
/** Of `OOD`, which is any null pointer. */
export const NULL = new Type("OOD");

export class Scope {
  readonly types = new Map<string, Type>();
  readonly values = new Map<string, Field>();
  readonly functions = new Map<string, Signature[]>();

  constructor(private readonly outer?: Scope) {}

  private get chain(): Scope[] {
    return [this, ...(this.outer?.chain ?? [])];
  }

  findType(name: string): Type | undefined {
    return this.types.get(name) ?? this.outer?.findType(name);
  }

  findValue(name: string): Field | undefined {
    return this.values.get(name) ?? this.outer?.findValue(name);
  }

  overloads(name: string): Signature[] {
    return this.chain.flatMap(({ functions }) => functions.get(name) ?? []);
  }

  type(name: Name): Type {
    if (name.text === VOID.name) return VOID;
    return this.findType(name.text) ?? this.unknown(name, "type", "types");
  }

  value(name: Name): Field {
    return this.findValue(name.text) ?? this.unknown(name, "variable", "values");
  }

  unknown(name: Name, what: string, table: "types" | "values" | "functions"): never {
    const known = this.chain.flatMap((scope) => [...scope[table].keys()]);
    const hint = this.findType("Addr")
      ? didYouMean(name.text, known)
      : '; gem5\'s own names come from include "RubySlicc_interfaces.slicc"';
    reject(name, `there is no ${what} '${name.text}'${hint}`);
  }
}

export function memberOf(type: Type, name: Name): number {
  const position = type.members.indexOf(name.text);
  if (position >= 0) return position;
  reject(name, `${type.name} has no member '${name.text}'${didYouMean(name.text, type.members)}`);
}

export interface Port {
  readonly name: string;
  readonly declaration: tree.Port;
  readonly message: Type;
  readonly buffer: Field;
  readonly rank: number;
}

/** A `transition` declaration, which fills a cell for each of its states and events. */
export interface Row {
  readonly declaration: tree.Transition;
  readonly actions: readonly tree.Action[];
}

export interface MachineType {
  readonly name: string;
  readonly declaration: tree.MachineSyntax;
  readonly scope: Scope;
  readonly parameters: readonly Field[];
  readonly variables: readonly Field[];
  readonly states: Type;
  /** For each state, its member of `AccessPermission`. */
  readonly permissions: readonly string[];
  readonly events: Type;
  /** The types of an action's `cache_entry` and `tbe`. */
  readonly entry?: Type;
  readonly tbe?: Type;
  readonly inPorts: readonly Port[];
  readonly outPorts: readonly Port[];
  readonly actions: readonly tree.Action[];
  readonly rows: readonly Row[];
  /** By state, and then by event. */
  readonly table: readonly (readonly (Row | undefined)[])[];
}

/** A protocol whose types have been checked. */
export interface Protocol {
  readonly name: Name;
  readonly globals: Scope;
  readonly machines: readonly MachineType[];
  readonly typeOf: ReadonlyMap<tree.Expression, Type>;
  readonly callees: ReadonlyMap<tree.Expression, Signature>;
}

export const objectsOf = (machine: MachineType, ...types: string[]): Field[] =>
  [...machine.parameters, ...machine.variables].filter(({ type }) => types.includes(type.name));

export const hasCore = (machine: MachineType): boolean =>
  objectsOf(machine, "Sequencer").length > 0;

export const isDma = (machine: MachineType): boolean =>
  objectsOf(machine, "DMASequencer").length > 0;

/** All the code of a machine. */
export const codeOf = ({ declaration }: MachineType): tree.Block =>
  declaration.declarations.flatMap((each) => ("body" in each ? (each.body ?? []) : []));
