// Folds files together. A later file's declaration replaces an earlier one of the same name, and
// its rows are tried before theirs.

import { ErrorList, InputError, reject, type Diagnostic } from "../../source/diagnostic.js";
import { locate, type Source } from "../../source/source.js";
import { parseFile } from "../syntax/parse.js";
import type {
  ControllerSyntax,
  CoresSyntax,
  Declaration,
  FileSyntax,
  MemberSyntax,
  Name,
  Removal,
} from "../syntax/tree.js";
import { OUTSTANDING, yieldOutstanding } from "./outstanding.js";
import { PRELUDE } from "./prelude.js";
import { find, Specification, type ControllerSpec, type Row } from "./specification.js";
import { coversInRows } from "./table.js";

/** Finds the file that a path names. `identity` is the same for every path to one file. */
export type Importer = (path: Name) => { source: Source; identity: string };

const MAX_IMPORT_DEPTH = 50;

export interface Assembly {
  readonly spec: Specification;
  /** The prelude, and then each file after those that it needs. */
  readonly files: readonly FileSyntax[];
  readonly syntaxErrors: readonly Diagnostic[];
  /** Declarations that clash, and removals of what is not there. */
  readonly errors: readonly Diagnostic[];
  /** The names that text with a syntax error may have declared. */
  readonly skippedNames: ReadonlySet<string>;
}

/** Throws an `InputError` only if a whole file is missing, as any name might then be declared. */
export function assemble(source: Source, importer: Importer): Assembly {
  const [syntaxErrors, errors] = [new ErrorList(), new ErrorList()];
  const skippedNames = new Set<string>();
  const parse = (text: Source): FileSyntax => {
    const file = parseFile(text);
    syntaxErrors.diagnostics.push(...file.errors);
    for (const name of file.skippedNames) skippedNames.add(name);
    return file;
  };
  const files = [parse(PRELUDE)];
  const spec = syntaxErrors.attempt(() => {
    const root = parse(source);
    if (!root.name && root.errors.length > 0) return undefined;
    if (!root.name) reject({ source, start: 0, end: 0 }, "a protocol starts with 'protocol NAME'");
    files.push(...withImports(root, importer, parse));
    return fold(new Specification(root.name, root.base !== undefined), files, errors);
  });
  const [first, ...further] = syntaxErrors.diagnostics;
  if (!spec) throw new InputError(first, further);
  return {
    spec,
    files,
    syntaxErrors: syntaxErrors.diagnostics,
    errors: errors.diagnostics,
    skippedNames,
  };
}

/** A file and all that it imports or extends, each once, and after those that it needs. */
function withImports(
  root: FileSyntax,
  importer: Importer,
  parse: (source: Source) => FileSyntax,
): FileSyntax[] {
  const files: FileSyntax[] = [];
  const finished = new Set<string>();
  const visit = (file: FileSyntax, chain: readonly string[]): void => {
    for (const path of [...(file.base ? [file.base] : []), ...file.imports]) {
      const { source: text, identity } = importer(path);
      if (chain.includes(identity)) reject(path, `'${path.text}' leads back to this file`);
      if (chain.length >= MAX_IMPORT_DEPTH) {
        reject(path, `imports go over ${MAX_IMPORT_DEPTH} deep`);
      }
      if (!finished.has(identity)) visit(parse(text), [...chain, identity]);
      finished.add(identity);
    }
    files.push(file);
  };
  visit(root, []);
  return files;
}

function fold(spec: Specification, files: readonly FileSyntax[], errors: ErrorList): Specification {
  for (const { declarations } of files) {
    spec.expectations = [];
    spec.runs = [];
    spec.proofs = [];
    for (const each of removalsFirst(declarations)) {
      errors.attempt(() => declare(spec, each, errors));
    }
  }
  yieldOutstanding(spec);
  dropFixedConfigs(spec, files);
  dropOrphans(spec);
  return spec;
}

/** So that a removal never touches what its own file adds. */
const removalsFirst = <T extends { kind: string }>(all: readonly T[]): T[] =>
  all.toSorted((a, b) => Number(b.kind.startsWith("remove")) - Number(a.kind.startsWith("remove")));

function put<T extends { name: Name }>(declared: Map<string, T>, declaration: T): void {
  const { name } = declaration;
  const earlier = declared.get(name.text)?.name;
  if (earlier?.source === name.source) {
    reject(name, `'${name.text}' is already declared on line ${locate(earlier).line}`);
  }
  declared.set(name.text, declaration);
}

function declare(spec: Specification, declaration: Declaration, errors: ErrorList): void {
  switch (declaration.kind) {
    case "param":
    case "const":
      return put(spec.constants, declaration);
    case "require":
      return put(spec.requirements, declaration);
    case "enum":
    case "record":
    case "type":
      return put(spec.types, declaration);
    case "function":
      return put(spec.functions, declaration);
    case "var":
      return put(spec.ghosts, declaration);
    case "network":
      return put(spec.networks, declaration);
    case "message":
      return put(spec.messages, declaration);
    case "event":
    case "operation":
      return put(spec.operations, declaration);
    case "controller":
      return declareController(spec, declaration, errors);
    case "cores":
      return declareCores(spec, declaration, errors);
    case "invariant":
    case "cover":
    case "liveness":
    case "claim":
      return put(spec.properties, declaration);
    case "fairness":
      return put(spec.fairness, declaration);
    case "config":
      return put(spec.configs, declaration);
    case "waive":
    case "skip":
      return put(spec.exemptions[declaration.kind], declaration);
    case "bound":
      return put(spec.bounds, declaration);
    case "outstanding":
      return put(spec.outstanding, declaration);
    case "trait":
      return put(spec.traits, declaration);
    case "expect":
      return void spec.expectations.push(declaration);
    case "expectProof":
      return void spec.proofs.push(declaration);
    case "expectRun":
      return void spec.runs.push(declaration);
    case "remove":
      return remove(spec, declaration);
  }
}

function take<T>(declared: Map<string, T>, { name, what }: Removal): void {
  find(declared, name, `inherited ${what}`);
  declared.delete(name.text);
}

function remove(spec: Specification, removal: Removal): void {
  const { what, name } = removal;
  if (what === "config") return removeConfig(spec, removal);
  if (what === "bound") return take(spec.bounds, removal);
  if (what === "waive" || what === "skip") return take(spec.exemptions[what], removal);
  const covers =
    what === "cover" ? coversInRows(spec).filter((cover) => cover.name.text === name.text) : [];
  if (covers.length > 0) return covers.forEach((cover) => spec.removedCovers.add(cover));
  if (what !== "message") return take(spec.properties, removal);
  take(spec.messages, removal);
  spec.fairness.delete(name.text);
  for (const controller of spec.controllers.values()) {
    const others = (row: Row): Name[] => row.events.filter(({ text }) => text !== name.text);
    controller.rows = controller.rows.map((row) => ({ ...row, events: others(row) }));
  }
}

type Scoped = { readonly configs: readonly Name[] };

const scopedIn = ({ properties, traits, exemptions }: Specification): Map<string, Scoped>[] => [
  properties,
  traits,
  exemptions.skip,
  exemptions.waive,
];

function removeConfig(spec: Specification, removal: Removal): void {
  take(spec.configs, removal);
  const scoped = [...scopedIn(spec).flatMap((each) => [...each.values()]), ...coversInRows(spec)];
  for (const name of scoped.flatMap(({ configs }) => configs)) {
    if (name.text === removal.name.text) spec.removedMentions.add(name);
  }
}

/**
 * An inherited configuration goes if a later file makes a constant of a parameter that it sets, or does
 * away with OUTSTANDING. Otherwise a configuration that is added to a protocol could break its variants.
 */
function dropFixedConfigs(spec: Specification, files: readonly FileSyntax[]): void {
  const rankOf = (declared: Declaration): number =>
    files.findIndex(({ declarations }) => declarations.includes(declared));
  for (const config of [...spec.configs.values()]) {
    const isFixed = config.settings.some(({ name }) => {
      const constant = spec.constants.get(name.text);
      if (!constant) return name.text === OUTSTANDING && rankOf(config) < files.length - 1;
      return constant.kind === "const" && rankOf(constant) > rankOf(config);
    });
    if (isFixed) removeConfig(spec, { kind: "remove", what: "config", name: config.name });
  }
}

/** Drops what belonged only to removed configurations. It comes last, as one may be declared again. */
function dropOrphans(spec: Specification): void {
  const { removedMentions } = spec;
  for (const name of removedMentions) if (spec.configs.has(name.text)) removedMentions.delete(name);
  const isOrphan = ({ configs }: Scoped): boolean =>
    configs.length > 0 && configs.every((name) => removedMentions.has(name));
  for (const holder of scopedIn(spec)) {
    for (const [name, declared] of holder) if (isOrphan(declared)) holder.delete(name);
  }
  for (const cover of coversInRows(spec).filter(isOrphan)) spec.removedCovers.add(cover);
}

function declareCores({ cores }: Specification, { members }: CoresSyntax, errors: ErrorList): void {
  for (const member of members) {
    if (member.kind === "action") errors.attempt(() => put(cores.actions, member));
    else if (member.kind === "function") errors.attempt(() => put(cores.functions, member));
    else cores.clauses.push(member);
  }
}

function declareController(spec: Specification, syntax: ControllerSyntax, errors: ErrorList): void {
  const { name, role, isCommon, count, members } = syntax;
  const rival = role === "controller" ? undefined : spec.withRole(role);
  if (rival && rival.name.text !== name.text) {
    reject(name, `the ${role} is already '${rival.name.text}'; declare any other as a controller`);
  }
  const inherited = spec.controllers.get(name.text);
  if (inherited && inherited.role !== role) reject(name, `'${name.text}' is a ${inherited.role}`);
  const controller = { ...(inherited ?? emptyController(name, role, isCommon)), name };
  controller.count = count ?? controller.count;
  put(spec.controllers, controller);
  const rows = members.flatMap((member) =>
    member.kind === "row" ? [{ ...member, removed: [] }] : [],
  );
  for (const member of removalsFirst(members)) {
    errors.attempt(() => declareMember(controller, member));
  }
  controller.rows = [...rows, ...controller.rows];
}

const emptyController = (
  name: Name,
  role: ControllerSpec["role"],
  isCommon: boolean,
): ControllerSpec => ({
  name,
  role,
  isCommon,
  states: new Map(),
  removedStates: new Set(),
  groups: new Map(),
  variables: new Map(),
  events: new Map(),
  actions: new Map(),
  functions: new Map(),
  rows: [],
});

function declareMember(controller: ControllerSpec, member: MemberSyntax): void {
  switch (member.kind) {
    case "state":
      return put(controller.states, member);
    case "group":
      return put(controller.groups, member);
    case "var":
      return put(controller.variables, member);
    case "event":
    case "operation":
      return put(controller.events, member);
    case "action":
      return put(controller.actions, member);
    case "function":
      return put(controller.functions, member);
    case "remove":
      if (member.what === "var") return take(controller.variables, member);
      controller.removedStates.add(member.name.text);
      return take(controller.states, member);
    case "removeRows": {
      const handled = new Map(
        controller.rows.flatMap(({ events }) => events.map((each) => [each.text, each])),
      );
      for (const event of member.events) find(handled, event, "inherited row on");
      return controller.rows.forEach((row) => row.removed.push(member));
    }
    case "row":
      return;
  }
}
