// The preprocessor of the C dialect: `#define`, with or without parameters.

import { Cursor } from "../../../source/cursor.js";
import { counted, figure, reject } from "../../../source/diagnostic.js";
import { listed } from "../../../source/phrases.js";
import { join } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";

interface CMacro {
  readonly name: Token;
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

/** `hidden` are the macros that it comes from, which it does not call again. */
type MacroToken = Token & { readonly hidden?: readonly string[] };

const MAX_TOKENS = 200_000;
const MAX_DEPTH = 100;

/** A file may define these as nothing, for the sake of other tools. */
const BUILT_IN = ["syncwr", "syncrd"];

/** A line that starts with `#`, and the lines that continue it. */
export const DIRECTIVE = /^[^\S\n]*#(?:\\\n|\/\/.*|\/\*[^]*?\*\/|.)*/gm;

/**
 * All the tokens that a call gives have the span of the call. `text` is what the tokens were read
 * from. The initial state, which ends at the first brace that closes it, may use any macro.
 */
export function preprocess(text: string, tokens: readonly Token[]): Token[] {
  const lines = [...text.matchAll(DIRECTIVE)].map(({ index, 0: { length } }) => ({
    start: index,
    end: index + length,
    tokens: [] as Token[],
  }));
  if (lines.length === 0) return [...tokens];
  const code: Token[] = [];
  let at = 0;
  for (const token of tokens) {
    while (at < lines.length && lines[at].end <= token.start) at++;
    const isInLine = token.kind !== "end" && token.start >= (lines[at]?.start ?? Infinity);
    // A line that starts within a comment is no directive.
    const isDirective = isInLine && (lines[at].tokens.length > 0 || token.text === "#");
    (isDirective ? lines[at].tokens : code).push(token);
  }
  const expander = new Expander(endOfBraces(code));
  for (const line of lines) if (line.tokens.length > 1) expander.directive(line.tokens);
  return expander.expand(code, 0);
}

function endOfBraces(tokens: readonly Token[]): number {
  const cursor = new Cursor(tokens);
  skipBraces(cursor);
  return cursor.peek().start;
}

/** Passes over the braces ahead, and all that is in them. */
export function skipBraces(cursor: Cursor): void {
  let depth = 0;
  do {
    if (cursor.peek().kind === "end") cursor.unexpected("'}'");
    depth += Number(cursor.at("{")) - Number(cursor.at("}"));
    cursor.next();
  } while (depth > 0);
}

class Expander {
  private readonly macros = new Map<string, CMacro>();
  private work = 0;

  constructor(private readonly startOfCode: number) {}

  directive([, word, ...rest]: readonly Token[]): void {
    if (word.text === "include") return;
    if (word.text !== "define") {
      reject(word, `'#${word.text}' is not supported; the directives are #define and #include`);
    }
    if (rest[0]?.kind !== "name") reject(rest[0] ?? word, "expected the name of a macro");
    const last = rest[rest.length - 1];
    const cursor = new Cursor([...rest, { ...last, kind: "end", text: "", start: last.end }]);
    const name = cursor.next();
    const parameters =
      cursor.at("(") && cursor.peek().start === name.end
        ? listed(cursor, "()", () => cursor.expectKind("name", "a parameter").text)
        : undefined;
    if (this.macros.has(name.text)) reject(name, `the macro '${name.text}' is defined twice`);
    if (BUILT_IN.includes(name.text)) return;
    this.macros.set(name.text, { name, parameters, body: rest.slice(cursor.position) });
  }

  expand(tokens: readonly MacroToken[], depth: number): MacroToken[] {
    const [done, ahead]: MacroToken[][] = [[], tokens.toReversed()];
    for (let token; (token = ahead.pop());) {
      const macro = this.macroOf(token);
      if (!macro || (macro.parameters && ahead.at(-1)?.text !== "(")) done.push(token);
      else for (const each of this.call(macro, token, ahead, depth).reverse()) ahead.push(each);
    }
    return done;
  }

  private macroOf({ kind, text, start, hidden }: MacroToken): CMacro | undefined {
    const macro = kind === "name" && !hidden?.includes(text) ? this.macros.get(text) : undefined;
    return macro && (macro.name.start < start || start < this.startOfCode) ? macro : undefined;
  }

  private call(
    { parameters, body }: CMacro,
    name: MacroToken,
    ahead: MacroToken[],
    depth: number,
  ): MacroToken[] {
    const hidden = [...(name.hidden ?? []), name.text];
    if (Math.max(depth, hidden.length) > MAX_DEPTH) {
      reject(name, `macros nest over ${MAX_DEPTH} deep here`);
    }
    const { args, last } = parameters ? takeArguments(name, ahead) : { args: [], last: name };
    if (parameters && args.length !== parameters.length) {
      if (args.length > 0 || parameters.length > 1) {
        reject(
          name,
          `'${name.text}' takes ${counted(parameters.length, "argument")}, not ${args.length}`,
        );
      }
      args.push([]);
    }
    const values = args.map((argument) => this.expand(argument, depth + 1));
    const result = body.flatMap((token): MacroToken[] => {
      const part = (token.kind === "name" && values[parameters?.indexOf(token.text) ?? -1]) || [
        token,
      ];
      this.work += part.length;
      if (this.work > MAX_TOKENS) {
        reject(name, `the macros expand to over ${figure(MAX_TOKENS)} tokens`);
      }
      return part;
    });
    return result.map((token) => ({
      ...token,
      ...join(name, last),
      hidden: [...new Set([...hidden, ...(token.hidden ?? [])])],
    }));
  }
}

/** `ahead` is in reverse order. */
function takeArguments(name: Token, ahead: MacroToken[]): { args: MacroToken[][]; last: Token } {
  const args: MacroToken[][] = [[]];
  ahead.pop();
  for (let depth = 0; ;) {
    const token = ahead.pop() ?? reject(name, `this call of '${name.text}' is never closed by ')'`);
    const mark = token.kind === "symbol" ? token.text : "";
    if (mark === ")" && depth === 0) {
      return { args: args.length === 1 && args[0].length === 0 ? [] : args, last: token };
    }
    depth += Number(mark === "(") - Number(mark === ")");
    if (mark === "," && depth === 0) args.push([]);
    else args[args.length - 1].push(token);
  }
}

/** Whether text can be put in before the token ahead, which is not so within a macro's expansion. */
export const isAtGap = (cursor: Cursor): boolean => cursor.peek(-1).end <= cursor.peek().start;
