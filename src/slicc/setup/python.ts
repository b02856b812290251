// What gem5's Python configuration says about message buffers. The script is not run: only plain
// assignments are read, and what they leave open counts as unknown.

import type { Source } from "../../source/source.js";
import { objectsOf, type Protocol } from "../types/symbols.js";

/** Buffers are named as in `L1Cache.requestFromCache`. */
export interface RubyConfig {
  readonly source: Source;
  /** Those that are missing here could not be read. */
  readonly isOrdered: ReadonlyMap<string, boolean>;
  /** Pairs of names for one buffer, which joins two controllers without the network. */
  readonly shared: readonly (readonly [string, string])[];
}

const COMMENTS = /"""[^]*?"""|'''[^]*?'''|"[^"\n]*"|'[^'\n]*'|#.*/g;

/** One statement a line, without comments and strings. */
function statementsOf(text: string): string[] {
  let depth = 0;
  return text
    .replace(COMMENTS, "")
    .replace(/\\\n|[()[\]{}\n;]/g, (mark) => {
      if ("([{".includes(mark)) depth++;
      else if (")]}".includes(mark)) depth = Math.max(0, depth - 1);
      else return mark === ";" ? "\n " : mark === "\n" && depth === 0 ? mark : " ";
      return mark;
    })
    .split("\n");
}

const truthOf = (text: string): boolean | undefined =>
  text === "True" ? true : text === "False" ? false : undefined;

const lastName = (path: string): string | undefined => /\.(\w+)$/.exec(path)?.[1];

function orderOf(value: string): boolean | undefined {
  const args = /^MessageBuffer\((.*)\)$/.exec(value)?.[1];
  if (args === undefined || args.includes("**")) return undefined;
  return truthOf(/(?:^|,)ordered=([^,]*)/.exec(args)?.[1] ?? "False");
}

/** A controller that a helper has made is known by the buffers that it is given, if only one machine has them all. */
function guessOwners(statements: readonly string[], protocol: Protocol): Map<string, string> {
  const given = new Map<string, string[]>();
  for (const statement of statements) {
    const [, owner, buffer] = /^\s*(\w+)\.(\w+)\s*=\s*MessageBuffer\(/.exec(statement) ?? [];
    if (owner) given.set(owner, [...(given.get(owner) ?? []), buffer]);
  }
  return new Map(
    [...given].flatMap(([owner, buffers]) => {
      const fitting = protocol.machines.filter(({ parameters }) =>
        buffers.every((buffer) => parameters.some(({ name }) => name === buffer)),
      );
      return fitting.length === 1 ? [[owner, fitting[0].name] as const] : [];
    }),
  );
}

export function readRubyConfig(source: Source, protocol: Protocol): RubyConfig {
  const statements = statementsOf(source.text);
  const guessed = guessOwners(statements, protocol);
  /** The machine of each class, and of each variable that holds a controller. */
  const machines = new Map<string, string | undefined>();
  const machineOfClass = (name: string): string | undefined =>
    protocol.machines.find((it) => `_${name}`.endsWith(`_${it.name}_Controller`))?.name ??
    machines.get(name);
  const bufferOf = (path: string): string | undefined => {
    const [, owner = "", name] = /^(\w+)\.(\w+)$/.exec(path) ?? [];
    const machine = machines.get(owner) ?? guessed.get(owner);
    return machine && `${machine}.${name}`;
  };
  const said = new Map<string, (boolean | undefined)[]>();
  const doubted = new Set<string>();
  const note = (buffer: string | undefined, order: boolean | undefined): void => {
    if (buffer) said.set(buffer, [...(said.get(buffer) ?? []), order]);
  };
  /** A buffer whose owner or name is not plain may be any that fits, so it can only take order away. */
  const doubt = (name: string | undefined, order: boolean | undefined): void => {
    for (const machine of order ? [] : protocol.machines) {
      for (const each of objectsOf(machine, "MessageBuffer")) {
        if (each.name === (name ?? each.name)) doubted.add(`${machine.name}.${each.name}`);
      }
    }
  };
  const shared: [string, string][] = [];
  for (const statement of statements) {
    const [, name, bases] = /^\s*class\s+(\w+)\s*(?:\(([^)]*)\))?/.exec(statement) ?? [];
    if (name) {
      const classes = (bases ?? "").split(",").map((base) => machineOfClass(base.trim()));
      machines.set(name, classes.find(Boolean)).set("self", classes.find(Boolean));
    }
    const plain = statement.replace(/^.*?:\s+(?=[\w.]+\s*=)/, "").replace(/\s/g, "");
    const [, target, value] = /^((?:[\w.]|\[[^\]]*\])+)=(?!=)(.*)/.exec(plain) ?? [];
    if (!target) continue;
    const [buffer, other] = [bufferOf(target), bufferOf(value)];
    if (/^\w+$/.test(target)) machines.set(target, machineOfClass(value.replace(/\(.*/, "")));
    else if (buffer && other) shared.push([buffer, other]);
    else if (buffer) note(buffer, orderOf(value));
    else if (target.endsWith(".ordered")) {
      const path = target.slice(0, -".ordered".length);
      if (bufferOf(path)) note(bufferOf(path), truthOf(value));
      else doubt(lastName(path), truthOf(value));
    } else if (lastName(target)) doubt(lastName(target), orderOf(value));
  }
  const isOrdered = new Map<string, boolean>();
  for (const [buffer, [first, ...others]] of said) {
    if (first && doubted.has(buffer)) continue;
    if (first !== undefined && others.every((each) => each === first)) isOrdered.set(buffer, first);
  }
  for (const [buffer, other] of shared) {
    const order = isOrdered.get(other);
    if (order !== undefined) isOrdered.set(buffer, order);
  }
  return { source, isOrdered, shared };
}
