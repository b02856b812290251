import type { NameMeaning } from "../../protocol/check/checked.js";
import { CheckingPass } from "../../protocol/check/pass.js";
import type { Scope, Typed } from "../../protocol/check/scope.js";
import type { CheckedType } from "../../protocol/check/types.js";
import type { BlockSyntax, ExpressionSyntax } from "../../protocol/syntax/tree.js";

/** An expression as it was checked in one situation. */
export interface Visit {
  readonly scope: Scope;
  readonly hint?: CheckedType;
  readonly value: Typed;
  readonly meaning?: NameMeaning;
}

/** The checking pass, with a record of what it saw at each expression. */
export class WatchedPass extends CheckingPass {
  private readonly visits = new Map<ExpressionSyntax, Visit[]>();
  private readonly blocks = new Set<BlockSyntax>();

  override expression(scope: Scope, syntax: ExpressionSyntax, hint?: CheckedType): Typed {
    const value = super.expression(scope, syntax, hint);
    const meaning = "name" in syntax ? scope.notes.meanings.get(syntax.name) : undefined;
    const visits = this.visits.get(syntax) ?? [];
    visits.push({ scope, hint, value, meaning });
    this.visits.set(syntax, visits);
    return value;
  }

  override block(scope: Scope, syntax: BlockSyntax): void {
    this.blocks.add(syntax);
    super.block(scope, syntax);
  }

  hasSeen(code: ExpressionSyntax | BlockSyntax): boolean {
    return "kind" in code ? this.visits.has(code) : this.blocks.has(code);
  }

  /** Under `if msg is A`, only the visits for `A` count. */
  visitsOf(syntax: ExpressionSyntax): readonly Visit[] {
    const all = this.visits.get(syntax) ?? [];
    const live = all.filter(({ scope }) => !scope.isExcused);
    return live.length > 0 ? live : all;
  }
}
