// The types of all that is declared at the top level, and of the controllers' variables.

import type { Span } from "../../source/source.js";
import { RESERVED_PARTS } from "../chip/access.js";
import type { ControllerSpec, Specification } from "../spec/specification.js";
import { Table } from "../spec/table.js";
import type {
  ConstantSyntax,
  MessageSyntax,
  Name,
  TypeDeclaration,
  TypedName,
  TypeSyntax,
  VariableSyntax,
} from "../syntax/tree.js";
import {
  expectInteger,
  expectType,
  isReserved,
  mistake,
  type CheckedController,
  type CheckedMessageKind,
  type Globals,
  type Pass,
} from "./scope.js";
import { checkTable, StateNames } from "./tables.js";
import {
  BOOL,
  INTEGER,
  isSameType,
  isScalar,
  typeName,
  UNKNOWN,
  type CheckedIdentity,
  type CheckedType,
} from "./types.js";

/** Lowering refuses a shorter chain of definitions than this, so nothing is missed beyond it. */
const LONGEST_CHAIN = 50;

const ENVELOPE = ["from", "to", "block"];

export class Declarations implements Globals {
  readonly chip: Globals["chip"];
  readonly controllers = new Map<string, CheckedController>();
  readonly cache?: CheckedController;
  readonly home?: CheckedController;
  readonly ghosts = new Map<string, CheckedType>();
  readonly messages = new Map<string, CheckedMessageKind>();
  readonly accessParts: Map<string, CheckedType>;
  readonly results = new Map<string, CheckedType>();
  readonly enumOf = new Map<string, TypeDeclaration>();
  private readonly builtInTypes: ReadonlyMap<string, CheckedType>;
  private readonly known = new Map<object, CheckedType>();
  private readonly underWay = new Set<object>();
  private readonly receivers = new Map<string, CheckedController[]>();
  private readonly states: StateNames;

  constructor(
    readonly spec: Specification,
    private readonly pass: Pass,
  ) {
    this.states = new StateNames(pass.findings);
    for (const [name, each] of spec.controllers) this.controllers.set(name, outline(spec, each));
    const all = [...this.controllers.values()];
    this.cache = all.find(({ table }) => table.controller.role === "cache");
    this.home = all.find(({ table }) => table.controller.role === "home");
    const [Address, Word, Value] = [
      identity("Address", "BLOCKS"),
      identity("Word", "WORDS"),
      identity("Value", "VALUES"),
    ];
    const Block: CheckedType = { kind: "array", name: "Block", index: Word, element: Value };
    const Node: CheckedType = { kind: "union", name: "Node", parts: all.map(({ id }) => id) };
    const named = { Address, Word, Value, Block, Node };
    this.builtInTypes = new Map(Object.entries({ ...named, bool: BOOL, int: INTEGER }));
    this.chip = {
      ...named,
      cache: this.cache?.id ?? UNKNOWN,
      messageKind: { kind: "enum", name: "Message", members: new Set(spec.messages.keys()) },
    };
    const parts = { block: Address, word: Word, value: Value, expected: Value };
    this.accessParts = new Map(Object.entries(parts));
  }

  private error(span: Span, message: string): CheckedType {
    this.pass.findings.error(span, message);
    return UNKNOWN;
  }

  /** Works out the types of all declarations. It must run before any code is checked. */
  checkAll(): void {
    const { spec } = this;
    if (!this.cache) this.error(spec.name, "a protocol needs a cache, as in 'cache L1 { ... }'");
    this.checkTypeNames();
    for (const declaration of spec.types.values()) this.declaredType(declaration);
    for (const { table, variables } of this.controllers.values()) {
      checkTable(spec, table, this.states, this.pass.findings);
      for (const [name, syntax] of table.controller.variables) {
        variables.set(name, this.variable(syntax, table));
      }
    }
    for (const [name, syntax] of spec.ghosts) this.ghosts.set(name, this.variable(syntax));
    for (const [name, syntax] of spec.messages) this.messages.set(name, this.message(syntax));
    this.checkOperations();
    for (const constant of spec.constants.values()) this.constant(constant);
  }

  private checkTypeNames(): void {
    const { types, controllers, constants } = this.spec;
    for (const { name } of [...types.values(), ...controllers.values()]) {
      const isController = controllers.has(name.text) && types.get(name.text)?.name === name;
      if (this.builtInTypes.has(name.text) || isController) {
        this.error(name, `'${name.text}' is already a type`);
      }
    }
    for (const declaration of types.values()) {
      for (const member of declaration.kind === "enum" ? declaration.members : []) {
        if (this.enumOf.has(member.text) || constants.has(member.text)) {
          this.error(member, `'${member.text}' is already declared`);
        } else this.enumOf.set(member.text, declaration);
      }
    }
  }

  /** Whether a definition really depends on itself can turn on a parameter, so lowering says so. */
  private once(declaration: object, compute: () => CheckedType): CheckedType {
    const known = this.known.get(declaration);
    if (known) return known;
    if (this.underWay.has(declaration) || this.underWay.size > LONGEST_CHAIN) return UNKNOWN;
    this.underWay.add(declaration);
    const type = compute();
    this.underWay.delete(declaration);
    this.known.set(declaration, type);
    return type;
  }

  constant(syntax: ConstantSyntax): CheckedType {
    return this.once(syntax, () => {
      const scope = this.pass.constantScope;
      if (syntax.type) return expectType(scope, syntax.value, this.declared(syntax.type)).type;
      const { type } = this.pass.expression(scope, syntax.value);
      return type.kind === "integer" ? INTEGER : type;
    });
  }

  typeNamed(name: string): CheckedType | undefined {
    const declaration = this.spec.types.get(name);
    return (
      this.builtInTypes.get(name) ??
      this.controllers.get(name)?.id ??
      (declaration && this.declaredType(declaration))
    );
  }

  type(syntax: TypeSyntax): CheckedType {
    const scope = this.pass.constantScope;
    const type =
      this.known.get(syntax) ??
      this.resolve(syntax, (part, message) => mistake(scope, part, part.span, message).type);
    this.known.set(syntax, type);
    return type;
  }

  /** A type in a declaration is always needed, so a mistake in it is always an error. */
  private declared(syntax: TypeSyntax): CheckedType {
    return this.resolve(syntax, ({ span }, message) => this.error(span, message));
  }

  private resolve(
    syntax: TypeSyntax,
    report: (part: TypeSyntax, message: string) => CheckedType,
  ): CheckedType {
    const scalar = (part: TypeSyntax): CheckedType => {
      const type = this.resolve(part, report);
      return isScalar(type)
        ? type
        : report(part, `expected a range, an enum or a kind of controller, not ${typeName(type)}`);
    };
    const { pass, spec } = this;
    switch (syntax.kind) {
      case "named": {
        const known = [this.builtInTypes.keys(), spec.types.keys(), spec.controllers.keys()];
        return (
          this.typeNamed(syntax.name.text) ??
          report(syntax, pass.findings.noSuch("type", syntax.name, ...known))
        );
      }
      case "range":
        pass.later(() => {
          for (const bound of [syntax.low, syntax.high]) expectInteger(pass.constantScope, bound);
        });
        return { kind: "integer", bounds: syntax };
      case "set":
        return { kind: "set", element: scalar(syntax.element) };
      case "array": {
        const index = scalar(syntax.index);
        return { kind: "array", index, element: this.resolve(syntax.element, report) };
      }
      case "optional":
        return this.resolve(syntax.inner, report);
    }
  }

  private declaredType(declaration: TypeDeclaration): CheckedType {
    const { name } = declaration;
    return this.once(declaration, () => {
      if (declaration.kind === "type") return this.declared(declaration.type);
      if (declaration.kind === "record") {
        return { kind: "record", name: name.text, fields: this.fields(declaration.fields) };
      }
      const members = new Set(declaration.members.map(({ text }) => text));
      if (members.size === 0) this.error(name, "an enum needs at least one member");
      return { kind: "enum", name: name.text, members };
    });
  }

  private fields(written: readonly TypedName[]): Map<string, CheckedType> {
    const fields = new Map<string, CheckedType>();
    for (const { name, type } of written) {
      const isRepeated = fields.has(name.text);
      if (isRepeated) this.error(name, `'${name.text}' is already declared`);
      // A repeated field keeps its place, so that the number of arguments is not blamed too.
      fields.set(isRepeated ? `${name.text} (${fields.size})` : name.text, this.declared(type));
    }
    return fields;
  }

  private variable({ name, isCommon, keptIn, type }: VariableSyntax, table?: Table): CheckedType {
    if (isReserved(name)) this.error(name, `'${name.text}' is built in`);
    if (keptIn && (!table || (isCommon && !table.controller.isCommon))) {
      this.error(keptIn[0], `'${name.text}' belongs to no line, so it has no states to be kept in`);
    } else if (keptIn && table) this.states.expect(table, keptIn);
    return this.declared(type);
  }

  private message(syntax: MessageSyntax): CheckedMessageKind {
    const { networks } = this.spec;
    const { network, fields } = syntax;
    if (!networks.has(network.text)) {
      this.error(network, this.pass.findings.noSuch("network", network, networks.keys()));
    }
    for (const { name } of fields) {
      if (ENVELOPE.includes(name.text)) {
        this.error(name, `every message already has '${name.text}'`);
      }
    }
    return { syntax, fields: this.fields(fields) };
  }

  /** Operations share the fields that have one name, since a row may not know which is waiting. */
  private checkOperations(): void {
    const bounded = (type: CheckedType, { span }: TypeSyntax): CheckedType =>
      isScalar(type) && type !== INTEGER
        ? type
        : this.error(
            span,
            "an operation takes or returns a range, an enum or a kind of controller",
          );
    for (const [operation, { fields, result }] of this.spec.operations) {
      [...this.fields(fields).values()].forEach((declared, at) => {
        const { name } = fields[at];
        if (RESERVED_PARTS.includes(name.text)) {
          this.error(name, `every access already has '${name.text}'`);
          return;
        }
        const type = bounded(declared, fields[at].type);
        const agrees = isSameType(type, this.accessParts.get(name.text) ?? type);
        const clash = `'${name.text}' has another type in another operation`;
        this.accessParts.set(name.text, agrees ? type : this.error(name, clash));
      });
      if (result) this.results.set(operation, bounded(this.declared(result), result));
    }
  }

  receiversOf(what: "message" | "network", name: string): readonly CheckedController[] {
    const key = `${what} ${name}`;
    const carried = (): string[] =>
      [...this.spec.messages].flatMap(([kind, { network }]) => (network.text === name ? kind : []));
    const receives = ({ table }: CheckedController): boolean =>
      (what === "message" ? [name] : carried()).some((kind) => {
        const event = table.events.get(kind);
        return event && table.entries(event).length > 0;
      });
    const receivers = this.receivers.get(key) ?? [...this.controllers.values()].filter(receives);
    this.receivers.set(key, receivers);
    return receivers;
  }

  stateProblem(table: Table, name: Name): [Span, string] | undefined {
    return this.states.problem(table, name);
  }
}

const identity = (name: string, size: CheckedIdentity["size"]): CheckedIdentity => ({
  kind: "identity",
  name,
  size,
});

/** A controller whose variables, other than `state`, have no types yet. */
function outline(spec: Specification, controller: ControllerSpec): CheckedController {
  const name = controller.name.text;
  const table = new Table(spec, controller);
  const id = identity(name, controller.role === "cache" ? "TILES" : (controller.count ?? 1));
  if (table.states.length === 0) return { name, table, id, variables: new Map() };
  const members = new Set(table.states);
  const stateType = { kind: "enum", name: `${name}State`, members, controller: name } as const;
  return { name, table, id, stateType, variables: new Map([["state", stateType]]) };
}
