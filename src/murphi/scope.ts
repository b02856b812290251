import { truth } from "../core/expressions.js";
import type { Expression, Routine, Variable } from "../core/model.js";
import { BOOLEAN, type Type } from "../core/types.js";
import { reject } from "../source/diagnostic.js";
import { locate, type Span } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import type { Dialect } from "./dialect.js";
import type { Name } from "./syntax.js";

export type Meaning =
  | { readonly kind: "constant"; readonly value: Expression }
  | { readonly kind: "type"; readonly type: Type }
  | { readonly kind: "variable"; readonly variable: Variable }
  | { readonly kind: "routine"; readonly routine: Routine };

const BUILT_IN = ["boolean", "true", "false"];

/** The names in force at one point of a model. Inner scopes shadow outer ones. */
export class Scope {
  private readonly entries = new Map<string, { meaning: Meaning; span: Span }>();

  constructor(
    readonly dialect: Dialect,
    private readonly outer?: Scope,
    /** True within a guard, a property or a ruleset's head, none of which may change the state. */
    readonly mustKeepState = false,
  ) {}

  inner(mustKeepState = this.mustKeepState): Scope {
    return new Scope(this.dialect, this, mustKeepState);
  }

  declare(name: Name, meaning: Meaning): void {
    const earlier = this.entries.get(name.text);
    if (earlier) {
      reject(name, `'${name.text}' is already declared on line ${locate(earlier.span).line}`);
    }
    if (this.dialect === "rumur" && builtIn(name)) {
      reject(name, `'${name.text}' is built in and cannot be declared again`);
    }
    this.entries.set(name.text, { meaning, span: name });
  }

  find(name: Name): Meaning | undefined {
    return (
      this.entries.get(name.text)?.meaning ?? (this.outer ? this.outer.find(name) : builtIn(name))
    );
  }

  resolve(name: Name): Meaning {
    return (
      this.find(name) ??
      reject(
        name,
        `'${name.text}' is not declared before this${didYouMean(name.text, this.names())}`,
      )
    );
  }

  names(): string[] {
    return [...this.entries.keys(), ...(this.outer?.names() ?? BUILT_IN)];
  }
}

function builtIn(name: Name): Meaning | undefined {
  const word = name.text.toLowerCase();
  if (word === "boolean") return { kind: "type", type: BOOLEAN };
  if (word !== "true" && word !== "false") return undefined;
  return { kind: "constant", value: truth(name, word === "true") };
}
