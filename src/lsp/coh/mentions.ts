// Collects mentions. A use can come before its declaration, so uses are looked up at the end.

import type { Name } from "../../source/source.js";
import {
  Namespaces,
  type Mention,
  type Namespace,
  type Offer,
  type ProtocolSymbol,
} from "./symbols.js";

type Lookup = readonly Namespace[] | (() => readonly Namespace[]);

export interface UseOptions {
  readonly role?: Mention["role"];
  readonly type?: string;
  /** Scripts write `load` for `Load`. */
  readonly ignoresCase?: boolean;
  /** The keywords that could stand there too. */
  readonly words?: readonly string[];
  /** By default, all that is in the namespaces of the lookup. */
  readonly offers?: () => readonly Namespace[];
}

export class MentionList {
  readonly spaces = new Namespaces();
  private readonly declared = new Map<Name, Namespace>();
  private readonly pending = new Map<Name, [Lookup, UseOptions]>();

  declare(name: Name, space: Namespace, type?: string): void {
    space.add(name.text);
    this.declared.set(name, space);
    this.use(name, [space], { role: "declaration", type, offers: () => [] });
  }

  use(name: Name, lookup: Lookup, options: UseOptions = {}): void {
    this.pending.set(name, [lookup, options]);
  }

  /** The namespace into which a declaration went, as a list for a lookup. */
  spaceOf(declaration: Name): Namespace[] {
    const space = this.declared.get(declaration);
    return space ? [space] : [];
  }

  resolve(): Mention[] {
    return [...this.pending].map(([name, [lookup, options]]) => {
      const { role = "use", type, ignoresCase, words, offers } = options;
      const spaces = [...new Set(typeof lookup === "function" ? lookup() : lookup)];
      const exact = spaces.flatMap(({ symbols }) => symbols.get(name.text) ?? []);
      const symbols = exact.length === 0 && ignoresCase ? inAnyCase(name, spaces) : exact;
      const offer = (): Offer => ({ spaces: offers?.() ?? spaces, words });
      const mention = { name, role, type, symbols, offer };
      for (const symbol of symbols) symbol.mentions.push(mention);
      return mention;
    });
  }
}

const inAnyCase = ({ text }: Name, spaces: readonly Namespace[]): ProtocolSymbol[] =>
  spaces
    .flatMap(({ symbols }) => [...symbols.values()])
    .filter(({ name }) => name.toLowerCase() === text.toLowerCase());
