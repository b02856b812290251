// What this run has to show: the model's waivers, skips and covers, under its configuration.

import type { Expression, Mark, Statement } from "../../core/model.js";
import { check, cover } from "../../core/statements.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { checkName, isStandard, STANDARD, type Standard } from "../chip/shape.js";
import { not } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import { allStatements, coversInRows } from "../spec/table.js";
import type { CoverSyntax, Exemption, ExpressionSyntax, Name, Trait } from "../syntax/tree.js";
import type { Activity } from "./activity.js";
import type { Configuration } from "./configuration.js";
import type { Observer } from "./frame.js";

/** These say that the model itself is not whole, which no design can intend. */
const NEVER_WAIVED = ["unhandled-message", "network-overflow", "progress"];

export class Obligations implements Observer {
  readonly skipped = new Set<string>();
  /** Each must be seen to fail, so it is checked as a cover of its opposite. */
  readonly waived = new Map<string, Name>();
  /** The covers of other configurations, which need not be reached in this one. */
  readonly foreign = new Set<string>();
  /** The claims and liveness properties of other configurations. */
  readonly unclaimed = new Set<string>();
  readonly marks = new Map<string, Mark>();
  /** Those that are declared for this configuration. */
  readonly traits = new Set<Trait>();
  readonly writesFindLatest: boolean;

  /** With `essentialsOnly`, waived properties and foreign covers are left out altogether. */
  constructor(
    private readonly spec: Specification,
    private readonly configuration: Configuration,
    skip: readonly string[],
    private readonly essentialsOnly: boolean,
    private readonly activity?: Activity,
  ) {
    const properties = [...spec.properties.values()];
    const inRows = coversInRows(spec);
    const covers = [...properties.filter(({ kind }) => kind === "cover"), ...inRows];
    const invariants = [
      ...STANDARD,
      ...namesOf(properties.filter(({ kind }) => kind === "invariant")),
    ];
    const responses = properties.filter((it) => it.kind === "liveness" || it.kind === "claim");
    const all = [...invariants, ...namesOf(covers), ...namesOf(responses)];
    for (const each of responses) {
      const condition = each.kind === "claim" ? each.condition : undefined;
      // A run that starts from one of its configurations keeps it, whatever `-D` changes.
      const isInherited = each.configs.some(({ text }) => text === configuration.base);
      if (!this.applies(isInherited ? [] : each.configs, condition)) {
        this.unclaimed.add(each.name.text);
      }
    }
    for (const { name } of [...properties, ...inRows]) {
      const isAnother = (spec.properties.get(name.text)?.name ?? name) !== name;
      if (isAnother || isStandard(name.text)) {
        reject(name, `there is already a property '${name.text}'`);
      }
    }
    for (const name of skip) this.skipOnRequest(name, all);
    for (const exemption of spec.exemptions.skip.values()) this.exempt(exemption, all);
    for (const exemption of spec.exemptions.waive.values()) this.exempt(exemption, invariants);
    for (const [trait, { configs, condition }] of spec.traits) {
      if (this.applies(configs, condition)) this.traits.add(trait);
    }
    this.writesFindLatest = !this.traits.has("blind stores") && !this.hasManyWriters();
    this.checkExpectations([...all, ...assertionNames(spec)]);

    const own = namesOf(covers.filter(({ configs }) => configuration.isAmong(configs)));
    for (const name of namesOf(covers)) if (!own.includes(name)) this.foreign.add(name);
    for (const { name, span } of inRows) this.addMark(name.text, span);
    const dataValue = this.waived.get("data-value");
    if (dataValue) this.addMark(dataValue.text, dataValue);
    for (const mark of activity?.marks ?? []) this.marks.set(mark.name, mark);
  }

  private skipOnRequest(name: string, known: readonly string[]): void {
    const problem = known.includes(name)
      ? unskippable(name)
      : `the protocol has no property '${name}'${didYouMean(name, known)}`;
    if (problem) throw new InputError(unplaced(`--skip: ${problem}`, this.spec.name.source.name));
    this.skipped.add(name);
  }

  private exempt({ kind, name, configs, condition }: Exemption, known: readonly string[]): void {
    if (!known.includes(name.text)) {
      const declared = this.spec.properties.get(name.text)?.kind;
      if (declared === "claim" || declared === "liveness") {
        reject(name, `${name.text} cannot be waived; remove it, or expect it to fail`);
      }
      reject(name, `there is no property '${name.text}' to ${kind}${didYouMean(name.text, known)}`);
    }
    const problem =
      kind === "skip"
        ? unskippable(name.text)
        : NEVER_WAIVED.includes(name.text) && `${name.text} cannot be waived`;
    if (problem) reject(name, problem);
    if (!this.applies(configs, condition)) return;
    if (kind === "skip") this.skipped.add(name.text);
    else if (!this.skipped.has(name.text)) this.waived.set(name.text, name);
  }

  /**
   * Whether the design gives up SWMR, so that a writer may lawfully hold old words. To skip `swmr`
   * does not say that, except in a model for data-race-free cores.
   */
  private hasManyWriters(): boolean {
    const { waive, skip } = this.spec.exemptions;
    return [waive, ...(this.configuration.parameters.DRF === true ? [skip] : [])]
      .map((exemptions) => exemptions.get("swmr"))
      .some((each) => each && this.applies(each.configs, each.condition));
  }

  private applies(configs: readonly Name[], condition?: ExpressionSyntax): boolean {
    if (condition && !this.configuration.meets(condition)) return false;
    return configs.length === 0 || this.configuration.isAmong(configs);
  }

  private checkExpectations(known: readonly string[]): void {
    for (const { configs } of this.spec.runs) this.configuration.isAmong(configs);
    for (const { failing, configs } of this.spec.expectations) {
      this.configuration.isAmong(configs);
      if (failing && !known.includes(failing.text)) {
        reject(failing, `there is no property '${failing.text}'${didYouMean(failing.text, known)}`);
      }
    }
  }

  isChecked(name: string): boolean {
    return (
      !this.skipped.has(name) &&
      !this.unclaimed.has(name) &&
      !(this.essentialsOnly && (this.waived.has(name) || this.foreign.has(name)))
    );
  }

  private addMark(name: string, span: Mark["span"]): void {
    if (this.isChecked(name) && !this.marks.has(name)) this.marks.set(name, { name, span });
  }

  readonly demand = (property: Standard, condition: Expression, detail: string): Statement[] => {
    if (!this.isChecked(property) || (condition.kind === "literal" && condition.value)) return [];
    const mark = this.marks.get(property);
    if (this.waived.has(property)) return mark ? [cover(mark, not(condition))] : [];
    return [check(condition.span, condition, "assertion", checkName(property, detail))];
  };

  noteFinish(operation: string): Statement[] {
    return this.activity?.noteFinish(operation) ?? [];
  }

  cover(syntax: CoverSyntax, condition: Expression): Statement[] {
    const mark = !this.spec.removedCovers.has(syntax) && this.marks.get(syntax.name.text);
    return mark ? [cover(mark, condition)] : [];
  }
}

const namesOf = (declared: readonly { name: Name }[]): string[] =>
  declared.map(({ name }) => name.text);

const unskippable = (name: string): string | undefined =>
  name === "network-overflow"
    ? "network-overflow cannot be skipped, as the search cannot go past it"
    : undefined;

const assertionNames = (spec: Specification): string[] =>
  allStatements(spec).flatMap((each) => (each.kind === "assert" ? [each.name.text] : []));
