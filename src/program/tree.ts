// The tree that every format gives for a process. `build.ts` turns it into a control graph.

import { reject } from "../source/diagnostic.js";
import type { Name } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { NOP, type Edge, type Forbidden, type Instruction, type Wording } from "./program.js";
import type { Term } from "./terms.js";

/** A target of jumps, known by its identity. */
export type Label = symbol;

export type StepWording = Wording & Pick<Edge, "site" | "isFixed">;

/** What the source writes as one operation. */
export interface Step {
  readonly kind: "step";
  /** Alternatives, each of which is a chain of instructions. */
  readonly ways: readonly (readonly Instruction[])[];
  readonly wording: StepWording;
}

/** A fence can be written here, and nowhere else. */
export interface Place {
  readonly kind: "place";
  /** Is shared by the places that are copies of one place in the text. */
  readonly site?: number;
}

export interface Conditional {
  readonly kind: "if";
  readonly test: Term;
  readonly wording: Wording;
  /** The words for the two ways; by default `true` and `false`. */
  readonly outcomes?: readonly [string, string];
  readonly then: Statements;
  readonly otherwise: Statements;
}

export type TreeStatement =
  | Step
  | Place
  | Conditional
  /** Any branch that is not blocked. Each must take a step before any label or jump. */
  | { readonly kind: "choice"; readonly branches: readonly Statements[] }
  | { readonly kind: "label"; readonly label: Label }
  /** It takes no step, so a process cannot start with one, and no cycle can have only these. */
  | { readonly kind: "goto"; readonly label: Label }
  /** To get here is a failure. */
  | { readonly kind: "fail"; readonly failure: Omit<Forbidden, "at"> };

export type Statements = readonly TreeStatement[];

export interface ProcessTree {
  readonly name: string;
  readonly body: Statements;
}

export const step = (wording: StepWording, ...chain: Instruction[]): Step => ({
  kind: "step",
  ways: [chain.length > 0 ? chain : [NOP]],
  wording,
});

export const labelled = (label: Label): TreeStatement => ({ kind: "label", label });
export const goTo = (label: Label): TreeStatement => ({ kind: "goto", label });

export const assertion = (test: Term, wording: Wording): Conditional => ({
  kind: "if",
  test,
  wording,
  then: [],
  otherwise: [
    { kind: "fail", failure: { kind: "assertion", name: wording.text, span: wording.span } },
  ],
});

export function stepsIn(body: Statements): Step[] {
  return body.flatMap((statement) => {
    if (statement.kind === "if") return [statement.then, statement.otherwise].flatMap(stepsIn);
    if (statement.kind === "choice") return statement.branches.flatMap(stepsIn);
    return statement.kind === "step" ? [statement] : [];
  });
}

/** The labels that the text of one process or function names. */
export class Labels {
  private readonly labels = new Map<string, Label>();
  private readonly defined = new Set<string>();
  private readonly uses: Name[] = [];

  constructor(private readonly owner: string) {}

  define(name: Name): Label {
    if (this.defined.has(name.text)) reject(name, `${this.owner} has two labels '${name.text}'`);
    this.defined.add(name.text);
    return this.labelOf(name);
  }

  /** The definition may come later. */
  use(name: Name): Label {
    this.uses.push(name);
    return this.labelOf(name);
  }

  /** After the whole text has been read. */
  existing(name: Name): Label {
    if (this.defined.has(name.text)) return this.labelOf(name);
    const hint = didYouMean(name.text, this.defined);
    return reject(name, `${this.owner} has no label '${name.text}'${hint}`);
  }

  checkUses(): void {
    for (const name of this.uses) this.existing(name);
  }

  names(): string[] {
    return [...this.defined];
  }

  private labelOf({ text }: Name): Label {
    if (!this.labels.has(text)) this.labels.set(text, Symbol(text));
    return this.labels.get(text) as Label;
  }
}
