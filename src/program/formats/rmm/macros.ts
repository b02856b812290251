// RMM's tokens, with its macros expanded. Each token remembers the calls that it came through.

import { counted, figure, reject } from "../../../source/diagnostic.js";
import { join, type Source, type Span } from "../../../source/source.js";
import { tokenize, type Lexicon, type Token } from "../../../source/tokens.js";

const KEYWORDS = new Set(
  `forbidden predicates data process registers text nop read write syncrd syncwr fence ssfence llfence
  locked slocked cas assume if then else while do goto either or not true false my me other macro
  endmacro`.split(/\s+/),
);

const LEXICON: Lexicon = {
  lineComment: /(?!)/y,
  symbol: /\$\w+|:=|!=|<=|>=|&&|\|\||[-+*=<>:;,()[\]{}]/y,
  keyword: (text) => (KEYWORDS.has(text) ? text : undefined),
  synonyms: new Map(),
  escapes: false,
};

export interface Macro {
  readonly span: Span;
  readonly parameters: readonly string[];
  readonly body: readonly Token[];
  /** The body with the comments around it. */
  readonly text: Span;
}

export interface MacroCall {
  readonly span: Span;
  readonly macro: Macro;
  readonly args: readonly (readonly Token[])[];
  /** The call in whose expansion this one was met. */
  readonly outer?: MacroCall;
  /** The positions of the first and the last token that it expanded to. */
  readonly first: number;
  last: number;
}

export interface ExpandedToken extends Token {
  readonly call?: MacroCall;
  readonly isArgument?: boolean;
}

export interface Expansion {
  readonly tokens: readonly ExpandedToken[];
  readonly macros: readonly Macro[];
}

const MAX_TOKENS = 2_000_000;
const MAX_DEPTH = 200;

export function expandMacros(source: Source): Expansion {
  const expander = new MacroExpander();
  expander.expand(tokenize(source, LEXICON), 0);
  return { tokens: expander.tokens, macros: [...expander.macros.values()] };
}

const isMark = (token: Token | undefined, text: string): boolean =>
  token?.text === text && token.kind !== "string";

class MacroExpander {
  readonly tokens: ExpandedToken[] = [];
  readonly macros = new Map<string, Macro>();
  private work = 0;

  expand(input: readonly ExpandedToken[], depth: number, call?: MacroCall): void {
    for (let at = 0; at < input.length;) {
      const token = input[at];
      const macro = token.kind === "name" && this.macros.get(token.text);
      if (isMark(token, "macro")) at = this.define(input, at);
      else if (macro) at = this.invoke(macro, input, at, depth, call);
      else this.tokens.push({ ...input[at++], call });
    }
  }

  /** Gives the position after the definition. */
  private define(input: readonly Token[], start: number): number {
    const name = input[start + 1];
    if (name?.kind !== "name") reject(name ?? input[start], "expected the macro's name");
    if (this.macros.has(name.text)) reject(name, `the macro '${name.text}' is defined twice`);
    const { args, end } = parseArguments(input, start + 1);
    const parameters = args.map(([token, more], at) => {
      if (token.kind !== "name" || more) reject(more ?? token, "expected a parameter's name");
      if (args.slice(0, at).some(([other]) => other.text === token.text)) {
        reject(token, `there are two parameters '${token.text}'`);
      }
      return token.text;
    });
    let close = end;
    for (; !isMark(input[close], "endmacro"); close++) {
      if (!input[close]) reject(name, `the macro '${name.text}' is never closed by 'endmacro'`);
      if (isMark(input[close], "macro")) {
        reject(input[close], "a macro cannot be defined inside another");
      }
    }
    const text = { source: name.source, start: input[end - 1].end, end: input[close].start };
    this.macros.set(name.text, {
      span: join(input[start], input[close]),
      parameters,
      body: input.slice(end, close),
      text,
    });
    return close + 1;
  }

  /** Gives the position after the call. */
  private invoke(
    macro: Macro,
    input: readonly Token[],
    start: number,
    depth: number,
    outer?: MacroCall,
  ): number {
    const name = input[start];
    const { args, end } = parseArguments(input, start);
    const { length } = macro.parameters;
    if (args.length !== length) {
      reject(
        name,
        `the macro '${name.text}' takes ${counted(length, "argument")}, not ${args.length}`,
      );
    }
    if (depth === MAX_DEPTH) {
      reject(name, `the macro '${name.text}' calls itself, or macros nest over ${MAX_DEPTH} deep`);
    }
    const body = macro.body.flatMap((token) => {
      const argument = token.kind === "name" && args[macro.parameters.indexOf(token.text)];
      this.work += argument ? argument.length : 1;
      if (this.work > MAX_TOKENS) {
        reject(name, `the macros expand to over ${figure(MAX_TOKENS)} tokens`);
      }
      return argument ? argument.map((each) => ({ ...each, isArgument: true })) : [token];
    });
    const call = {
      span: join(name, input[end - 1]),
      macro,
      args,
      outer,
      first: this.tokens.length,
      last: -1,
    };
    this.expand(body, depth + 1, call);
    call.last = this.tokens.length - 1;
    return end;
  }
}

/** The runs of tokens between the parentheses that follow a name, and the position after those. */
function parseArguments(input: readonly Token[], start: number): { args: Token[][]; end: number } {
  const name = input[start];
  if (!isMark(input[start + 1], "(")) {
    reject(name, `the macro '${name.text}' needs parentheses after its name`);
  }
  const args: Token[][] = [[]];
  let at = start + 2;
  for (let depth = 0; depth > 0 || !isMark(input[at], ")"); at++) {
    if (!input[at]) reject(input[start + 1], "this '(' is never closed");
    depth += Number(isMark(input[at], "(")) - Number(isMark(input[at], ")"));
    if (depth === 0 && isMark(input[at], ",")) args.push([]);
    else args[args.length - 1].push(input[at]);
  }
  if (at === start + 2) return { args: [], end: at + 1 };
  if (args.some(({ length }) => length === 0)) {
    reject(name, `an argument of '${name.text}' is empty`);
  }
  return { args, end: at + 1 };
}

/** The calls that a token came through, innermost first. */
export function callsOf({ call }: ExpandedToken): MacroCall[] {
  const calls: MacroCall[] = [];
  for (; call; call = call.outer) calls.push(call);
  return calls;
}

/** Tokens as one would write them. */
export const spell = (tokens: readonly Token[]): string =>
  tokens
    .map(({ text }) => text)
    .join(" ")
    .replace(/ (?=[:;,)\]](?!=))|(?<=[([]) |(?<=\bcas) |(?<=\w) (?=\[ ?(?:my|\d+) ?\])/g, "");
