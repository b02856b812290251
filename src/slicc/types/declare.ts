// From declarations to types, signatures and machines with their tables.

import { figure, reject } from "../../source/diagnostic.js";
import { locate, type Name } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type * as tree from "../syntax/tree.js";
import { memberOf, Scope, Type, type Field, type MachineType, type Port } from "./symbols.js";
import type { Row, Signature } from "./symbols.js";

/** States times events, in one machine. */
export const MAX_CELLS = 100_000;

const ofKind = <Kind extends tree.Declaration["kind"]>(
  declarations: readonly tree.Declaration[],
  ...kinds: Kind[]
): (tree.Declaration & { kind: Kind })[] =>
  declarations.filter((each): each is tree.Declaration & { kind: Kind } =>
    kinds.includes(each.kind as Kind),
  );

function addOnce<T>(table: Map<string, T>, name: Name, item: T): T {
  if (table.has(name.text)) reject(name, `'${name.text}' is declared twice`);
  table.set(name.text, item);
  return item;
}

function addSignature(table: Map<string, Signature[]>, signature: Signature): void {
  table.set(signature.name, [...(table.get(signature.name) ?? []), signature]);
}

const fieldOf = (scope: Scope, declaration: tree.Variable): Field => ({
  name: declaration.name.text,
  type: scope.type(declaration.type),
  declaration,
});

export const signatureOf = (scope: Scope, declaration: tree.Func): Signature => ({
  name: declaration.name.text,
  result: scope.type(declaration.result),
  parameters: declaration.parameters.map(({ type }) => scope.type(type)),
  fewest: declaration.parameters.filter(({ isOptional }) => !isOptional).length,
  declaration,
});

/** The function that SLICC generates for an enumeration. */
function generate(scope: Scope, name: string, parameter: Type, resultName: string): void {
  const result = scope.findType(resultName);
  if (result) addSignature(scope.functions, { name, result, parameters: [parameter], fewest: 1 });
}

/** Types come first, so that the order of declarations does not matter. */
function declareIn(scope: Scope, declarations: readonly tree.Declaration[], prefix = ""): void {
  const types = ofKind(declarations, "structure", "enumeration").map((each) =>
    addOnce(scope.types, each.name, new Type(each.name.text, each)),
  );
  for (const type of types) {
    const { declaration } = type;
    if (declaration?.kind === "enumeration") {
      const names = new Map<string, Name>();
      for (const { name } of declaration.members) addOnce(names, name, name);
      for (const name of names.keys()) type.members.push(name);
      generate(scope, `${prefix}${type.name}_to_string`, type, "std::string");
      if (!declaration.isStates) continue;
      generate(scope, `${prefix}${type.name}_to_permission`, type, "AccessPermission");
    } else if (declaration) {
      const base = scope.findType(declaration.pairs.get("interface")?.text ?? "");
      if (base !== type && !base?.declaration?.pairs.has("interface")) type.base = base;
      for (const member of declaration.members) {
        if (member.kind === "variable") addOnce(type.fields, member.name, fieldOf(scope, member));
        else addSignature(type.methods, signatureOf(scope, member));
      }
    }
  }
  for (const each of ofKind(declarations, "variable", "function")) {
    if (each.kind === "variable") addOnce(scope.values, each.name, fieldOf(scope, each));
    else addSignature(scope.functions, signatureOf(scope, each));
  }
}

export function declareAll(declarations: readonly tree.Declaration[]): [Scope, MachineType[]] {
  const globals = new Scope();
  for (const stray of ofKind(declarations, "in_port", "out_port", "action", "transition")) {
    reject("span" in stray ? stray.span : stray.name, `this ${stray.kind} is outside any machine`);
  }
  declareIn(globals, declarations);
  const machines = new Map<string, MachineType>();
  for (const each of ofKind(declarations, "machine")) {
    const { members } = globals.type({ ...each.name, text: "MachineType" });
    if (!members.includes(each.name.text)) members.push(each.name.text);
    addOnce(machines, each.name, declareMachine(globals, each));
  }
  return [globals, [...machines.values()]];
}

function declareMachine(globals: Scope, declaration: tree.MachineSyntax): MachineType {
  const { name, declarations } = declaration;
  for (const stray of ofKind(declarations, "machine", "protocol", "include")) {
    reject(stray.name, `this ${stray.kind} cannot stand here, inside a machine`);
  }
  const scope = new Scope(globals);
  declareIn(scope, [...declaration.parameters, ...declarations], `${name.text}_`);
  const types = [...scope.types.values()];
  const stated = ofKind(declarations, "enumeration").find(({ isStates }) => isStates);
  if (!stated?.members.length) reject(name, `${name.text} has no state_declaration with states`);
  const [states, events] = [scope.type(stated.name), scope.types.get("Event")];
  if (!events?.members.length) reject(name, `${name.text} has no enumeration of events, 'Event'`);
  const allowed = scope.type({ ...stated.name, text: "AccessPermission" });
  const actions = new Map<string, tree.Action>();
  for (const action of ofKind(declarations, "action")) addOnce(actions, action.name, action);
  const rows = ofKind(declarations, "transition").map((each) => rowOf(each, actions));
  return {
    ...{ name: name.text, declaration, scope, states, events, rows },
    parameters: declaration.parameters.map((each) => scope.value(each.name)),
    variables: ofKind(declarations, "variable").map((each) => scope.value(each.name)),
    permissions: stated.members.map(
      ({ permission }) => allowed.members[memberOf(allowed, permission as Name)],
    ),
    entry: types.find(isMainEntry),
    tbe: scope.types.get("TBE"),
    inPorts: ofKind(declarations, "in_port").map((each) => declarePort(scope, each)),
    outPorts: ofKind(declarations, "out_port").map((each) => declarePort(scope, each)),
    actions: [...actions.values()],
    table: tableOf(name, states, events, rows),
  };
}

const isMainEntry = ({ base, declaration }: Type): boolean =>
  base?.name === "AbstractCacheEntry" && declaration?.pairs.get("main")?.text !== "false";

function declarePort(scope: Scope, declaration: tree.Port): Port {
  const { name, kind, pairs } = declaration;
  const type = scope.type({ ...name, text: kind === "in_port" ? "InPort" : "OutPort" });
  const [message, buffer] = [scope.type(declaration.type), scope.value(declaration.buffer)];
  addOnce(scope.values, name, { name: name.text, type });
  const rank = pairs.get("rank");
  if (rank && !/^\d{1,3}$/.test(rank.text)) reject(rank, "a rank is a number from 0 to 999");
  return { name: name.text, declaration, message, buffer, rank: Number(rank?.text ?? 0) };
}

function rowOf(declaration: tree.Transition, known: ReadonlyMap<string, tree.Action>): Row {
  const actions = declaration.actions.map(
    (name) =>
      known.get(name.text) ??
      reject(name, `there is no action '${name.text}'${didYouMean(name.text, known.keys())}`),
  );
  return { declaration, actions };
}

function tableOf(
  name: Name,
  states: Type,
  events: Type,
  rows: readonly Row[],
): MachineType["table"] {
  if (states.members.length * events.members.length > MAX_CELLS) {
    reject(name, `${name.text} has over ${figure(MAX_CELLS)} pairs of a state and an event`);
  }
  const table = states.members.map(() => events.members.map((): Row | undefined => undefined));
  for (const row of rows) {
    const { next, span } = row.declaration;
    if (next && next.text !== "*") memberOf(states, next);
    for (const state of row.declaration.states) {
      const cells = table[memberOf(states, state)];
      for (const event of row.declaration.events) {
        const earlier = cells[memberOf(events, event)];
        if (earlier) {
          const { line } = locate(earlier.declaration.span);
          reject(span, `(${state.text}, ${event.text}) already has a transition, on line ${line}`);
        }
        cells[memberOf(events, event)] = row;
      }
    }
  }
  return table;
}
