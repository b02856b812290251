// Where the facts of a state are added up. With few members, what each piece of the state adds to
// each signature is cached, so only a piece that has not been seen lately is taken apart.

import { asTag, Memo } from "./memo.js";
import { i64, type Code } from "../wasm/code.js";
import { bind, seq, sequence, variable, when, type Local } from "../wasm/control.js";
import { addLanes, vector, wordAt, ZERO_VECTOR } from "../wasm/memory.js";
import type { Address, Allocator } from "../wasm/memory.js";
import { zeroWords } from "../wasm/words.js";
import { MAX_SITES, type Members } from "./members.js";
import type { Piece } from "./pieces.js";

const MEMO_BYTES = 512 << 10;

export interface Ledger {
  /** An i64 for each member, and one more for all that is no member. */
  readonly sums: Address;
  /** Likewise a byte for each, set if the member is some value. */
  readonly isNamed: Address;
  /** Adds the facts of a piece. `enter` runs only if they are not known, on a ledger of their own. */
  readonly lookUp?: (piece: Piece, enter: (ledger: Ledger) => Code) => Code;
}

export class Ledgers {
  readonly total: Ledger;
  private readonly vectors: number;
  private readonly namedWords: number;
  private readonly words: number;
  private readonly memo?: Memo;

  constructor(
    private readonly members: Members,
    memory: Allocator,
    private readonly state: { readonly address: Address; readonly words: number },
  ) {
    this.vectors = Math.ceil(members.count / 2);
    this.namedWords = Math.ceil((members.count + 1) / 8);
    this.words = members.count + 1 + this.namedWords;
    this.total = this.ledgerAt(memory.take(8 * this.words, 16));
    if (members.areFew) this.memo = new Memo(memory, this.words, MEMO_BYTES);
  }

  /** Sets `total` to all that `enter` adds. */
  addUp(enter: (ledger: Ledger) => Code): Code {
    const { memo, total } = this;
    const clear = zeroWords(total.sums, this.words);
    if (!memo) return seq(clear, enter(total));
    const addAll = (shifts: Code, sums: Local[], named: Local[]): Code => {
      const add = (from: Ledger): Code =>
        seq(
          ...sums.map((sum, at) => sum.set(addLanes(sum, vector(from.sums.plus(16 * at))))),
          ...named.map((flags, at) => flags.set(flags.or(wordAt(from.isNamed, at)))),
        );
      return seq(
        clear,
        enter({ ...total, lookUp: this.lookUpIn(memo, shifts, add) }),
        add(total),
        ...sums.map((sum, at) => vector(total.sums.plus(16 * at)).set(sum)),
        ...named.map((flags, at) => wordAt(total.isNamed, at).set(flags)),
      );
    };
    return bind(this.members.shiftsTag(), (shifts) =>
      variables(this.vectors, ZERO_VECTOR, (sums) =>
        variables(this.namedWords, i64(0), (named) => addAll(shifts, sums, named)),
      ),
    );
  }

  private ledgerAt(sums: Address): Ledger {
    return { sums, isNamed: sums.plus(8 * (this.members.count + 1)) };
  }

  /** Code in a loop meets several words, so each word of the state is another site. */
  private lookUpIn(memo: Memo, shifts: Code, add: (from: Ledger) => Code): Ledger["lookUp"] {
    const { address, words } = this.state;
    let sites = 1;
    return (piece, enter) => {
      if (sites + words >= MAX_SITES) return enter(this.total);
      const site = piece.address.pointer.sub(address.offset).shr(3).add(sites);
      sites += words;
      const tag = shifts.add(asTag(site.widen()));
      return memo.entryFor(tag, piece.load(), ({ value, isKnown, claim }) => {
        const own = this.ledgerAt(value);
        const compute = sequence([zeroWords(value, this.words), enter(own), claim]);
        return seq(when(isKnown.isZero(), compute), add(own));
      });
    };
  }
}

function variables(count: number, initial: Code, use: (locals: Local[]) => Code): Code {
  const next = (made: Local[]): Code =>
    made.length === count ? use(made) : variable(initial, (local) => next([...made, local]));
  return next([]);
}
