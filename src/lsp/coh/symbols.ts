// The things that a protocol names, and the places that name them.

import { PRELUDE } from "../../protocol/spec/prelude.js";
import type { Name } from "../../source/source.js";

export type SymbolKind =
  | ("constant" | "type" | "enum member" | "function" | "ghost" | "network" | "message")
  | ("operation" | "controller" | "state" | "group" | "variable" | "event" | "action")
  | ("record field" | "message field" | "access field" | "local" | "value")
  | ("configuration" | "property" | "bound");

/** A variant that declares a name again means the same symbol as its base. */
export interface ProtocolSymbol {
  readonly space: Namespace;
  readonly name: string;
  /** In the order in which the files are folded. */
  readonly mentions: Mention[];
  /** What the language means by the name, if it gives it a meaning. */
  builtIn?: string;
}

/** The symbols of one kind that belong to one controller, record or message, or to none. */
export class Namespace {
  readonly symbols = new Map<string, ProtocolSymbol>();

  constructor(
    readonly kind: SymbolKind,
    readonly owner = "",
  ) {}

  add(name: string): ProtocolSymbol {
    const symbol = this.symbols.get(name) ?? { space: this, name, mentions: [] };
    this.symbols.set(name, symbol);
    return symbol;
  }
}

export class Namespaces {
  private readonly all = new Map<string, Namespace>();

  of(kind: SymbolKind, owner = ""): Namespace {
    const key = `${kind}:${owner}`;
    const space = this.all.get(key) ?? new Namespace(kind, owner);
    this.all.set(key, space);
    return space;
  }

  /** Those of one kind, whatever their owners. */
  every(kind: SymbolKind): Namespace[] {
    return [...this.all.values()].filter((space) => space.kind === kind);
  }
}

/** What could stand at a place. */
export interface Offer {
  readonly spaces: readonly Namespace[];
  readonly words?: readonly string[];
}

/** A name where it is written. */
export interface Mention {
  readonly name: Name;
  readonly role: "declaration" | "use" | "removal";
  /** There are several if the code serves several events, as `msg.data` may. */
  readonly symbols: readonly ProtocolSymbol[];
  /** The type of the value that it names. */
  readonly type?: string;
  offer(): Offer;
}

export const declarationsOf = ({ mentions }: ProtocolSymbol): Name[] =>
  mentions.filter(({ role }) => role === "declaration").map(({ name }) => name);

export const isInPrelude = ({ source }: Name): boolean => source === PRELUDE;

/** Whether the language depends on its name. */
export const isBuiltIn = (symbol: ProtocolSymbol): boolean =>
  symbol.builtIn !== undefined || declarationsOf(symbol).some(isInPrelude);

export const isQuoted = ({ source, start }: Name): boolean => '"“„'.includes(source.text[start]);

export const withoutQuotes = (name: Name): Name =>
  isQuoted(name) ? { ...name, start: name.start + 1, end: name.end - 1 } : name;

export const describeKind = ({ kind, owner }: Namespace): string =>
  owner && kind !== "local" ? `${kind.replace(/\w+ field/, "field")} of ${owner}` : kind;
