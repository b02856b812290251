// What this run has to show: the model's waivers, skips and covers, under its configuration.

import type { Expression, Mark, Statement } from "../../core/model.js";
import { cover } from "../../core/statements.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { propertyNames, whyUnskippable } from "../check/properties.js";
import { standardCheck, type Standard } from "../chip/shape.js";
import { not } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import { coversInRows } from "../spec/table.js";
import type { CoverSyntax, Exemption, ExpressionSyntax, Name, Trait } from "../syntax/tree.js";
import type { Activity } from "./activity.js";
import type { Configuration } from "./configuration.js";
import type { Observer } from "./frame.js";

export class Obligations implements Observer {
  readonly skipped = new Set<string>();
  /** A waived property must be seen to fail, so it is checked as a cover of its opposite. */
  readonly waived = new Map<string, Name>();
  /** The covers of other configurations, which need not be reached in this one. */
  readonly foreign = new Set<string>();
  /** The claims and liveness properties of other configurations. */
  readonly unclaimed = new Set<string>();
  readonly marks = new Map<string, Mark>();
  /** The traits that are declared for this configuration. */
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
    const responses = properties.filter((it) => it.kind === "liveness" || it.kind === "claim");
    for (const each of responses) {
      const condition = each.kind === "claim" ? each.condition : undefined;
      // A run that starts from one of its configurations keeps it, whatever `-D` changes.
      const isInherited = each.configs.some(({ text }) => text === configuration.base);
      if (!this.applies(isInherited ? [] : each.configs, condition)) {
        this.unclaimed.add(each.name.text);
      }
    }
    for (const name of skip) this.skipOnRequest(name);
    for (const exemption of spec.exemptions.skip.values()) this.exempt(exemption);
    for (const exemption of spec.exemptions.waive.values()) this.exempt(exemption);
    for (const [trait, { configs, condition }] of spec.traits) {
      if (this.applies(configs, condition)) this.traits.add(trait);
    }
    this.writesFindLatest = !this.traits.has("blind stores") && !this.hasManyWriters();
    // This makes a misspelt configuration in an expectation an error in every run.
    for (const { configs } of [...spec.runs, ...spec.expectations]) configuration.isAmong(configs);

    const own = namesOf(covers.filter(({ configs }) => configuration.isAmong(configs)));
    for (const name of namesOf(covers)) if (!own.includes(name)) this.foreign.add(name);
    for (const { name, span } of inRows) this.addMark(name.text, span);
    const dataValue = this.waived.get("data-value");
    if (dataValue) this.addMark(dataValue.text, dataValue);
    for (const mark of activity?.marks ?? []) this.marks.set(mark.name, mark);
  }

  private skipOnRequest(name: string): void {
    const known = propertyNames(this.spec);
    const problem = known.includes(name)
      ? whyUnskippable(name)
      : `the protocol has no property '${name}'${didYouMean(name, known)}`;
    if (problem) throw new InputError(unplaced(`--skip: ${problem}`, this.spec.name.source.name));
    this.skipped.add(name);
  }

  private exempt({ kind, name, configs, condition }: Exemption): void {
    if (!this.applies(configs, condition)) return;
    if (kind === "skip") this.skipped.add(name.text);
    else if (!this.skipped.has(name.text)) this.waived.set(name.text, name);
  }

  /**
   * Whether the design gives up SWMR, so that a writer may rightly hold old words. Skipping `swmr`
   * does not mean that, except in a model for data-race-free cores.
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
    return [standardCheck(condition.span, condition, property, detail)];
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
