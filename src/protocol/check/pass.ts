// One run of the checking pass: it ties the parts together, and checks each body only once for each
// situation in which it is used.

import { figure, reject } from "../../source/diagnostic.js";
import type { Specification } from "../spec/specification.js";
import type { BlockSyntax, ExpressionSyntax } from "../syntax/tree.js";
import { Annotations, type Decisions } from "./checked.js";
import { Declarations } from "./declarations.js";
import { checkExpression } from "./expressions.js";
import { Findings } from "./findings.js";
import type { CheckedBody, Pass, Scope, Typed } from "./scope.js";
import { checkBlock } from "./statements.js";
import type { CheckedType } from "./types.js";

/** A body that is called from deeper within other code than this waits, to spare the stack. */
const DEEPEST_CALL = 150;

/** This is several times what lowering allows, and only guards against absurd input. */
const MAX_EXPRESSIONS = 8_000_000;

const newBody = (): CheckedBody => ({ notes: new Annotations(), readsEvent: false, isDone: false });

export class CheckingPass implements Pass {
  readonly findings = new Findings();
  readonly openChoices = new Set<ExpressionSyntax>();
  readonly addressed = new Set<CheckedType>();
  readonly constantScope: Scope;
  readonly globals: Declarations;
  private readonly bodies = new Map<object, Map<string, CheckedBody>>();
  private readonly waiting: (() => void)[] = [];
  private depth = 0;
  private expressions = 0;

  constructor(
    spec: Specification,
    readonly decisions: Decisions,
  ) {
    const body = newBody();
    this.constantScope = { pass: this, body, notes: body.notes };
    this.globals = new Declarations(spec, this);
  }

  expression(scope: Scope, syntax: ExpressionSyntax, hint?: CheckedType): Typed {
    if (++this.expressions > MAX_EXPRESSIONS) {
      const limit = figure(MAX_EXPRESSIONS);
      reject(syntax.span, `the protocol is too large: over ${limit} expressions must be checked`);
    }
    this.depth++;
    const value = checkExpression(scope, syntax, hint);
    this.depth--;
    scope.notes.types.set(syntax, value.type);
    return value;
  }

  block(scope: Scope, syntax: BlockSyntax): void {
    this.depth++;
    checkBlock(scope, syntax);
    this.depth--;
  }

  body(
    holder: object,
    outer: Scope,
    variant: string,
    check: (scope: Scope) => Typed | void,
  ): CheckedBody {
    const { controller, event, seesChip, observes, hasBlock, inCores } = outer;
    const [kind, name] = typeof event === "object" ? [event.kind, event.name] : [event, ""];
    const flags = [seesChip, observes, hasBlock, inCores].map((flag) => (flag ? 1 : 0)).join("");
    const forAnyEvent = `${controller?.name} ${flags} ${kind} ${variant}`;
    const forThisEvent = `${forAnyEvent} on ${name}`;
    const bodies = this.bodies.get(holder) ?? new Map<string, CheckedBody>();
    const known = bodies.get(forAnyEvent) ?? bodies.get(forThisEvent);
    if (known) return known;

    const body = newBody();
    this.bodies.set(holder, bodies.set(forThisEvent, body));
    const work = (): void => {
      const fresh = { body, notes: body.notes, locals: undefined, isExcused: false };
      body.value = check({ ...outer, ...fresh, result: undefined }) ?? undefined;
      body.isDone = true;
      if (!body.readsEvent) bodies.set(forAnyEvent, body);
    };
    if (this.depth > DEEPEST_CALL) this.later(work);
    else work();
    return body;
  }

  hasChecked(holder: object): boolean {
    return this.bodies.has(holder);
  }

  later(work: () => void): void {
    this.waiting.push(work);
  }

  /** Does the work that was left for later, and any that it leaves in turn. */
  finishWaiting(): void {
    for (const work of this.waiting) work();
    this.waiting.length = 0;
  }
}
