import { read, truth, undefinedValue } from "../core/expressions.js";
import type { Binder, Block, Choice, Mark, Statement } from "../core/model.js";
import * as build from "../core/statements.js";
import type { Type } from "../core/types.js";
import { reject } from "../source/diagnostic.js";
import { quote } from "../source/source.js";
import {
  lowerBinders,
  lowerCall,
  lowerExpression,
  lowerInspected,
  lowerStored,
} from "./lower-expressions.js";
import type { Scope } from "./scope.js";
import type { BlockSyntax, ClaimSyntax, StatementSyntax } from "./syntax.js";
import { assigned, returned } from "./undefined-rules.js";

/** What statements need to know of the rule or routine around them. */
export interface Surroundings {
  readonly result?: Type;
  readonly loopLimit: number;
  /** Collects the model's cover statements. */
  readonly marks: Mark[];
}

export const lowerBlock = (scope: Scope, block: BlockSyntax, around: Surroundings): Block =>
  block.map((statement) => lowerStatement(scope, statement, around));

function lowerStatement(scope: Scope, syntax: StatementSyntax, around: Surroundings): Statement {
  const { span } = syntax;
  const value = lowerExpression.bind(null, scope);
  const block = (body: BlockSyntax): Block => lowerBlock(scope, body, around);
  switch (syntax.kind) {
    case "assign": {
      const target = value(syntax.target);
      const source = lowerStored(scope, syntax.value, target.type);
      return build.assign(span, target, assigned(scope.dialect, source));
    }
    case "undefine": {
      const target = value(syntax.target);
      return build.assign(span, target, undefinedValue(span, target.type));
    }
    case "clear":
      return build.clear(span, value(syntax.target));
    case "call":
      return build.invoke(span, ...lowerCall(scope, syntax));
    case "return": {
      const result = syntax.value && returned(scope.dialect, value(syntax.value), around.result);
      return build.leave(span, around.result, result);
    }
    case "put":
      return build.put(
        span,
        typeof syntax.value === "string" ? unescape(syntax.value) : value(syntax.value),
      );
    case "error":
      return build.check(span, truth(span, false), "error", syntax.message);
    case "claim":
      return lowerClaim(scope, syntax, around);
    case "if": {
      const branches = syntax.branches.map((arm) => ({
        condition: value(arm.condition),
        body: block(arm.body),
      }));
      return build.branch(span, branches, block(syntax.otherwise));
    }
    case "switch": {
      const subject = lowerInspected(scope, syntax.subject);
      const cases = syntax.cases.map((arm) => ({
        labels: arm.labels.map((label) => lowerInspected(scope, label)),
        body: block(arm.body),
      }));
      return build.select(span, subject, cases, block(syntax.otherwise));
    }
    case "while":
      return build.repeat(span, value(syntax.condition), block(syntax.body), around.loopLimit);
    case "bind": {
      const { inner, binders } = lowerBinders(scope, syntax.binders);
      const nest = (body: Block, binder: Binder): Block => [build.bind(span, binder, body)];
      return binders.reduceRight(nest, lowerBlock(inner, syntax.body, around))[0];
    }
    case "add":
      return build.add(span, value(syntax.multiset), lowerInspected(scope, syntax.value));
    case "remove":
      return build.remove(span, value(syntax.multiset), value(syntax.slot));
    case "removeWhere":
      return lowerRemoveWhere(scope, syntax);
  }
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", "\\": "\\", '"': '"' };

/** Both peers hand the text of a `put` to a C compiler. */
const unescape = (text: string): string =>
  text.replace(/\\(.)/g, (written, letter: string) => ESCAPES[letter] ?? written);

function lowerClaim(scope: Scope, syntax: ClaimSyntax, { marks }: Surroundings): Statement {
  const { span } = syntax;
  const condition = lowerExpression(scope, syntax.condition);
  const name = syntax.name ?? quote(condition.span);
  switch (syntax.claim) {
    case "assert":
      return build.check(span, condition, "assertion", name);
    case "assume":
      return build.assume(span, condition);
    case "cover": {
      const mark = { name, span };
      marks.push(mark);
      return build.cover(mark, condition);
    }
    case "liveness":
      return reject(span, "liveness is a property of the whole model, not a statement");
  }
}

function lowerRemoveWhere(
  scope: Scope,
  syntax: StatementSyntax & { kind: "removeWhere" },
): Statement {
  const { span } = syntax;
  const { inner, binders } = lowerBinders(scope, [syntax.binder]);
  const binder = binders[0] as Choice;
  const body = [build.remove(span, binder.multiset, read(span, binder.variable))];
  const condition = lowerExpression(inner, syntax.condition);
  return build.bind(span, binder, [build.branch(span, [{ condition, body }])]);
}
