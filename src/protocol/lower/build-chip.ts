import { checkType } from "../../core/check.js";
import { assign } from "../../core/statements.js";
import { sameShape, typesWithin, valueCount, type EnumType, type Field } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Assignment } from "../assign/assignments.js";
import type { Repertoire } from "../chip/access.js";
import type { Chip, Ghost } from "../chip/chip.js";
import { Controller, type Register } from "../chip/controller.js";
import { Cores } from "../chip/cores.js";
import type { Driver } from "../chip/driver.js";
import { Queue, type MessageKind } from "../chip/queue.js";
import { arrayIfNeeded, type Shape } from "../chip/shape.js";
import { OUTSTANDING } from "../spec/outstanding.js";
import { PRELUDE } from "../spec/prelude.js";
import type { ControllerSpec } from "../spec/specification.js";
import { allStatements, type Table } from "../spec/table.js";
import type {
  Discipline,
  ExpressionSyntax,
  NetworkSyntax,
  OutstandingSyntax,
  VariableSyntax,
} from "../syntax/tree.js";
import { constantContext } from "./context.js";
import type { LazyDefinitions } from "./definitions.js";
import { lower, lowerInteger } from "./expressions.js";

/** Networks in place of all those that the protocol declares, except its buses. */
export interface Rewiring {
  readonly assignment: Assignment;
  readonly order: Exclude<Discipline, "atomic">;
  readonly depth?: number;
}

export interface Wiring {
  /** Cuts each network down to so many messages for each tile. A run may then overflow it. */
  readonly messagesPerTile?: number;
  readonly rewiring?: Rewiring;
}

export function buildChip(
  definitions: LazyDefinitions,
  driver?: Driver,
  wiring: Wiring = {},
  keepsResults = false,
): Chip {
  const { spec, shape } = definitions;
  const controllers = [...spec.controllers.values()].map((each) =>
    buildController(definitions, each),
  );
  const cache = controllers.find(({ id }) => id === shape.cache) as Controller;
  const messages = new Map(
    [...spec.messages].map(([name, syntax]) => [
      name,
      { syntax, fields: definitions.fields(syntax.fields) },
    ]),
  );
  const repertoire = { ...repertoireOf(definitions, cache.table, driver), keepsResults };
  return {
    shape,
    controllers,
    cache,
    messages,
    queues: buildQueues(definitions, controllers, [...messages.values()], wiring),
    cores: new Cores(spec.name, repertoire, shape, driver),
    ghosts: new Map(
      [...spec.ghosts].map(([name, syntax]) => [name, buildGhost(definitions, syntax)]),
    ),
  };
}

function repertoireOf(
  definitions: LazyDefinitions,
  table: Table,
  driver?: Driver,
): Omit<Repertoire, "keepsResults"> {
  const { spec } = definitions;
  const accesses = [...table.events.values()].filter(
    (event) =>
      event.kind === "access" && (event.use !== "atomic" || table.entries(event).length > 0),
  );
  const statements = allStatements(spec);
  const accessCount = outstandingOf(definitions, "outstanding accesses");
  // A program waits for each of its accesses.
  const outstanding = driver ? 1 : Math.min(accessCount, valueCount(definitions.shape.address));
  const location = spec.cores.functions.get("location");
  if (location && outstanding > 1) {
    reject(location.name, "cores that use synonyms can have only one access outstanding");
  }
  const retires = statements.some((each) => each.kind === "finish" && each.retires);
  const storeCount = outstandingOf(definitions, "outstanding stores");
  return {
    outstanding,
    retirable: retires ? storeCount : 0,
    watchesDraining: spec.properties.has("starvation-free"),
    operations: accesses.map(({ name }) => name),
    fields: operationFields(definitions),
    results: new Map(
      [...spec.operations].flatMap(([name, { result }]) =>
        result ? [[name, definitions.type(result)]] : [],
      ),
    ),
    hasAtomics: accesses.some(({ use }) => use === "atomic"),
    hasPerform: statements.some(({ kind }) => kind === "perform"),
    hasSynonyms: !!location,
  };
}

const MAX_OUTSTANDING = 256;

function outstandingOf(
  definitions: LazyDefinitions,
  what: OutstandingSyntax["name"]["text"],
): number {
  const syntax = definitions.spec.outstanding.get(what)?.count;
  if (!syntax) return 1;
  const count = lowerInteger(constantContext(definitions), syntax);
  if (count >= 1 && count <= MAX_OUTSTANDING) return count;
  const setting = syntax.span.source === PRELUDE && definitions.spec.constants.get(OUTSTANDING);
  const { span } = setting ? definitions.constant(setting) : syntax;
  return reject(span, `there must be from 1 to ${MAX_OUTSTANDING} ${what}, not ${count}`);
}

/** Operations share the fields that have one name, as a row may not know which is waiting. */
function operationFields(definitions: LazyDefinitions): Field[] {
  const shared = new Map<string, Field>();
  for (const { fields } of definitions.spec.operations.values()) {
    definitions.fields(fields).forEach((field, at) => {
      const { name } = fields[at];
      if (!sameShape(field.type, (shared.get(name.text) ?? field).type)) {
        reject(name, `'${name.text}' has another range in another operation`);
      }
      shared.set(name.text, field);
    });
  }
  return [...shared.values()];
}

function buildController(definitions: LazyDefinitions, spec: ControllerSpec): Controller {
  const table = definitions.checked.tables.get(spec.name.text) as Table;
  const registers = [...spec.variables.values()].map((each) =>
    buildRegister(definitions, each, table),
  );
  const isJoined = spec.isCommon || registers.some(({ isCommon }) => isCommon);
  if (spec.role === "home" && isJoined && definitions.shape.hasSlices) {
    reject(
      spec.name,
      "a home with common variables serves all blocks from one tile; say so with 'param ONE_HOME = true'",
    );
  }
  return new Controller(
    table,
    definitions.identityOf(spec.name.text),
    registers,
    definitions.shape,
  );
}

function buildRegister(
  definitions: LazyDefinitions,
  syntax: VariableSyntax,
  table?: Table,
): Register {
  const { name, isCommon, initial, keptIn } = syntax;
  const type = definitions.type(syntax.type);
  const holdsData = typesWithin(type).has(definitions.shape.value);
  return {
    name: name.text,
    type,
    isCommon,
    keptIn: keptIn && table?.expand(keptIn),
    reset(place, memory) {
      // Data is reset to none, because resetting it to its initial value could hide that it was lost.
      if (!initial || (holdsData && !memory)) return definitions.defaults.reset(place, syntax.type);
      const top = constantContext(definitions);
      const context = memory
        ? { ...top, locals: new Map([["memory", memory]]) }
        : { ...top, notes: definitions.checked.resets };
      return [assign(initial.span, place, lower(context, initial, type))];
    },
  };
}

function buildGhost(definitions: LazyDefinitions, syntax: VariableSyntax): Ghost {
  const register = buildRegister(definitions, syntax);
  const type = register.isCommon
    ? register.type
    : arrayIfNeeded(definitions.shape.address, register.type);
  return {
    register,
    variable: {
      role: "state",
      name: register.name,
      span: syntax.name,
      type: checkType(syntax.name, type),
    },
  };
}

function buildQueues(
  definitions: LazyDefinitions,
  controllers: readonly Controller[],
  messages: readonly MessageKind[],
  { messagesPerTile = Infinity, rewiring }: Wiring,
): Queue[] {
  const { spec, shape } = definitions;
  const kinds: EnumType = { kind: "enum", name: "Message", members: [...spec.messages.keys()] };
  const home = controllers.find(({ table }) => table.controller.role === "home")?.id;
  const declared = [...spec.networks.values()].map((each) =>
    declaredNetwork(definitions, each, messages),
  );
  const networks = rewiring ? rewired(definitions, declared, rewiring) : declared;
  return networks.flatMap(({ syntax, carried, depth, capacityAt }) => {
    const receivers = controllers.filter((each) => takenBy(each, carried).length > 0);
    const bus =
      syntax.discipline === "atomic" ? { receivers, messages: carried, queues: [] } : undefined;
    return receivers.map((receiver) => {
      const capacity = Math.min(capacityAt(receiver), messagesPerTile * valueCount(shape.cache));
      const taken = takenBy(receiver, carried);
      return new Queue(syntax, receiver, taken, { capacity, depth }, { shape, kinds, home }, bus);
    });
  });
}

interface Network {
  readonly syntax: NetworkSyntax;
  readonly carried: readonly MessageKind[];
  readonly depth?: number;
  readonly capacityAt: (receiver: Controller) => number;
}

function takenBy({ table }: Controller, messages: readonly MessageKind[]): MessageKind[] {
  const handled = table.handledEvents().map(({ name }) => name);
  return messages.filter(({ syntax }) => handled.includes(syntax.name.text));
}

function declaredNetwork(
  definitions: LazyDefinitions,
  syntax: NetworkSyntax,
  messages: readonly MessageKind[],
): Network {
  const { shape } = definitions;
  const capacity = sizeOf(definitions, syntax.capacity, "network");
  const depth = sizeOf(definitions, syntax.depth, "queue");
  const usual = (receiver: Controller): number =>
    depth
      ? depth * channelCount(syntax, receiver, shape)
      : 2 * valueCount(shape.cache) * valueCount(shape.address);
  return {
    syntax,
    carried: messages.filter((each) => each.syntax.network.text === syntax.name.text),
    depth,
    capacityAt: (receiver) => capacity ?? usual(receiver),
  };
}

/** Without a depth, a new network holds as much as all those that it takes messages from. */
function rewired(
  { spec, shape }: LazyDefinitions,
  declared: readonly Network[],
  { assignment, order, depth }: Rewiring,
): Network[] {
  const queues = assignment.map((kinds, at): Network => {
    const moved = ({ carried }: Network): MessageKind[] =>
      carried.filter(({ syntax }) => kinds.includes(syntax.name.text));
    const inherited = (receiver: Controller): number =>
      declared
        .filter((each) => takenBy(receiver, moved(each)).length > 0)
        .reduce((sum, each) => sum + each.capacityAt(receiver), 0);
    const name = { ...spec.name, text: `vn${at + 1}` };
    const isOrdered = order !== "unordered";
    const syntax = { kind: "network", name, discipline: order, isOrdered } as const;
    return {
      syntax,
      carried: declared.flatMap(moved),
      depth,
      capacityAt: (receiver) =>
        depth ? depth * channelCount(syntax, receiver, shape) : inherited(receiver),
    };
  });
  return [...declared.filter(({ syntax }) => syntax.discipline === "atomic"), ...queues];
}

function sizeOf(
  definitions: LazyDefinitions,
  syntax: ExpressionSyntax | undefined,
  holder: string,
): number | undefined {
  if (!syntax) return undefined;
  const size = lowerInteger(constantContext(definitions), syntax);
  return size >= 1 ? size : reject(syntax.span, `a ${holder} must hold at least one message`);
}

/** An upper bound on the queues that lead to a kind of controller. */
function channelCount(network: NetworkSyntax, receiver: Controller, shape: Shape): number {
  const receivers = valueCount(receiver.id);
  if (network.discipline !== "ordered") return receivers;
  // Each slice of the home has a channel, and common messages have one more.
  const slices = shape.hasSlices ? valueCount(shape.address) : 0;
  const senders = valueCount(shape.node);
  const isHome = receiver.table.controller.role === "home";
  return isHome ? senders * (slices + 1) : receivers * (senders + slices);
}
