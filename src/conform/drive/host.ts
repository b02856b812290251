// A protocol without its own software and properties, and what it can do for a program.

import {
  diagnose,
  InputError,
  reject,
  unplaced,
  type Diagnostic,
} from "../../source/diagnostic.js";
import type { CheckedProtocol } from "../../protocol/check/checked.js";
import { checkProtocol } from "../../protocol/check/protocol.js";
import {
  Configuration,
  configure,
  type ConfigOptions,
} from "../../protocol/lower/configuration.js";
import { judgingMistakes } from "../../protocol/lower/mistakes.js";
import { Obligations } from "../../protocol/lower/obligations.js";
import { lowerProtocol, type ProtocolOptions } from "../../protocol/lower/protocol.js";
import { clausesOn } from "../../protocol/lower/steering.js";
import { Specification } from "../../protocol/spec/specification.js";
import {
  allStatements,
  coversInRows,
  statementsOf,
  Table,
  type Event,
} from "../../protocol/spec/table.js";
import type { ClauseSyntax } from "../../protocol/syntax/tree.js";
import { pinnedStates } from "./final-loads.js";
import { OPERATIONS, type Abilities, type Operation } from "./requests.js";
import { readsMemory, readsStoredValue } from "./uses.js";
import { sizesOf, type Workload } from "./workload.js";

const PLAIN_ACCESSES = ["Load", "Store"];

const STEERED =
  "a program does not give the fields of this protocol's loads and stores, so its 'only' clauses " +
  "choose them; the result covers just the runs that those clauses allow";

const ASSUMED =
  "this protocol assumes that some accesses are held back; the result covers just the runs that " +
  "its 'assume' clauses allow";

/**
 * Whether loads or stores have fields, and a `cores` section that only rules accesses
 * out. Such a section is a bound on the search and no software, so a program can run under it.
 */
function choosesFields({ operations, cores: { clauses } }: Specification): boolean {
  const fields = PLAIN_ACCESSES.flatMap((name) => operations.get(name)?.fields ?? []);
  return fields.length > 0 && clauses.length > 0 && clauses.every(({ kind }) => kind === "only");
}

/** The clauses of the `cores` section that stay in force under a program. */
function keptClauses(spec: Specification): ClauseSyntax[] {
  const { clauses } = spec.cores;
  return choosesFields(spec) ? clauses : clauses.filter((it) => it.kind === "only" && it.isAssumed);
}

export class HostProtocol {
  readonly spec: Specification;
  readonly checked: CheckedProtocol;
  readonly abilities: Abilities;
  /** The protocol's own operations that no software is given for, such as filling a TLB. */
  readonly helpers: readonly string[];
  /** What `verify` would warn of before its search, such as a parameter that nothing reads. */
  readonly warnings: readonly Diagnostic[];
  readonly hasAssertions: boolean;
  /** The states in which a final load that hits on the value last stored need not be repeated. */
  readonly trusted: readonly string[] | "all";

  constructor(
    whole: Specification,
    readonly options: ConfigOptions,
  ) {
    const { cores, properties, exemptions, expectations, runs } = new Specification(
      whole.name,
      whole.isVariant,
    );
    const clauses = keptClauses(whole);
    const dropped = {
      cores: clauses.length > 0 ? { ...whole.cores, clauses } : cores,
      properties,
      exemptions,
      expectations,
      runs,
    };
    this.spec = Object.assign(new Specification(whole.name, whole.isVariant), whole, dropped);
    // What is wrong with the protocol itself is reported before any program is blamed.
    const checked = checkProtocol(whole);
    const { chip, warnings } = lowerProtocol(checked, {
      config: options.config,
      define: this.ownDefines(),
    });
    const { table } = chip.cache;
    const caveat = diagnose(whole.name, choosesFields(whole) ? STEERED : ASSUMED);
    this.warnings = clauses.length > 0 ? [...warnings, caveat] : warnings;
    this.checked = checkProtocol(this.spec);
    this.abilities = abilitiesOf(checked, table, options);
    this.helpers = [...whole.operations.values()]
      .filter(({ name, fields }) => fields.length === 0 && clausesOn(whole, name.text).length === 0)
      .map(({ name }) => name.text)
      .filter((name) => name === "Update" || !OPERATIONS.some((each) => each === name));
    this.hasAssertions = statementsOf(whole.controllers.values()).some(
      ({ kind }) => kind === "assert",
    );
    const racy = { ...options, define: { ...options.define, DRF: false } };
    const isCurrent = table.states.length === 0 || promises(checked, racy, "data-value");
    this.trusted = isCurrent ? "all" : pinnedStates(table);
  }

  private ownDefines(): ConfigOptions["define"] {
    const { define = {} } = this.options;
    if (String(define.DRF) === "true") {
      this.refuse("-D DRF does not apply here, since the program decides what the cores access");
    }
    return define;
  }

  private refuse(message: string): never {
    throw new InputError(unplaced(message, this.spec.name.source.name));
  }

  /** The chip is as large as the program needs, unless `-D` makes it larger. */
  optionsFor(workloads: readonly Workload[]): ProtocolOptions {
    const workload = workloads.reduce((a, b) => (b.values.length > a.values.length ? b : a));
    const { config, define = {} } = this.options;
    const sizes = sizesOf(workload);
    const all = { ...sizes, ...define, DRF: false };
    const { parameters } = configure(this.checked, { config, define: all });
    const needed = { ...sizes, TILES: workload.program.processes.length };
    for (const [name, least] of Object.entries(needed)) {
      if (Number(parameters[name]) >= least) continue;
      const message = `-D ${name}: the program needs at least ${least}`;
      throw new InputError(unplaced(message, workload.program.source.name));
    }
    for (const each of workloads) this.checkStart(each);
    const covers = coversInRows(this.spec).map(({ name }) => name.text);
    return { config, define: all, skip: ["swmr", "data-value", ...covers] };
  }

  /** A common variable starts from the first block of memory, so all blocks must start alike. */
  private checkStart({ layout, starts }: Workload): void {
    const contents = layout.map((block) =>
      starts.map(({ cells }) => block.map((variable) => cells.get(variable))).join(";"),
    );
    if (new Set(contents).size <= 1) return;
    for (const { variables, isCommon } of this.spec.controllers.values()) {
      for (const { name, initial, ...variable } of variables.values()) {
        if (!initial || !(isCommon || variable.isCommon)) continue;
        if (!readsMemory(initial)) continue;
        reject(
          name,
          `'${name.text}' is common to all blocks and starts from memory, but the program's blocks do not all start alike`,
        );
      }
    }
  }
}

function abilitiesOf(checked: CheckedProtocol, table: Table, options: ConfigOptions): Abilities {
  const { spec } = checked;
  const hasRows = (name: string): boolean =>
    table.entries(table.events.get(name) as Event).length > 0;
  const lacks: Partial<Record<Operation, string>> = {};
  for (const operation of OPERATIONS) {
    const name = operation === "Update" ? "Store" : operation;
    const field = spec.operations.get(name)?.fields[0]?.name.text;
    const isChosen = PLAIN_ACCESSES.includes(name) && choosesFields(spec);
    if (field && !isChosen) {
      lacks[operation] = `its ${name} takes '${field}', which a program does not give`;
    } else if (spec.cores.functions.has("location") && !table.events.get(name)?.isCommon) {
      lacks[operation] = "its cores use synonyms, which a program does not have";
    }
  }
  const hasAtomics = table.events.get("Atomic")?.use === "atomic" && hasRows("Atomic");
  if (!hasAtomics) lacks.Update ??= whyNoUpdate(checked, options);
  const fences = (["Acquire", "Release"] as const).filter(hasRows);
  return { name: spec.name.text, fences, update: hasAtomics ? "Atomic" : "Update", lacks };
}

function promises(checked: CheckedProtocol, options: ConfigOptions, property: string): boolean {
  const { waived, skipped } = judgingMistakes(
    checked,
    (mistakes) => new Obligations(checked.spec, new Configuration(mistakes, options), [], false),
  ).value;
  return !waived.has(property) && !skipped.has(property);
}

function whyNoUpdate(checked: CheckedProtocol, options: ConfigOptions): string | undefined {
  const lead = "its cache has no rows for Atomic, and";
  if (!promises(checked, options, "swmr")) return `${lead} it does not keep SWMR`;
  const retires = allStatements(checked.spec).some(
    (each) => each.kind === "finish" && each.retires,
  );
  if (retires) return `${lead} its stores retire before they are performed`;
  // A compare-and-swap that fails stores nothing, so its value must not have been passed on.
  return readsStoredValue(checked.spec)
    ? `${lead} it uses a store's value before the store is performed`
    : undefined;
}
