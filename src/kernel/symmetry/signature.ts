// A member's signature sums a hash of every fact in which it takes part, as an index or a value.
// Members appear in facts only through their shifts, which are set to merge each cell of the
// partition into one. So a signature does not depend on how the members happen to be numbered.

import { componentsOf, perType, valueCount } from "../../core/types.js";
import type { ArrayType, MultisetType, RecordType, Type } from "../../core/types.js";
import { bitsOf, isSmall, itemsPerWord, maskOf, WORD_BITS, wordsFor } from "../layout.js";
import { eachSlot, eachSlotIn } from "../multiset.js";
import type { PackedPlace } from "../place.js";
import { i32, i64, NOTHING, type Code, type Operand } from "../wasm/code.js";
import { bind, block, countUp, jumpIf, seq, sequence, times } from "../wasm/control.js";
import { variable, when } from "../wasm/control.js";
import { byte, wordAt } from "../wasm/memory.js";
import type { Ledger } from "./ledger.js";
import { unrollLimit, type Members } from "./members.js";
import { eachRun, groupFields, Piece } from "./pieces.js";

const PATH_FACTOR = 0x9e3779b97f4a7c15n;
const MIX_FACTOR = 0xd6e8feb86659fd93n;

/** How a value was reached from the top of the state. */
interface HashedPath {
  readonly hash: Code;
  /** The members that index the arrays on the way. */
  readonly owners: readonly Code[];
  readonly copies: number;
  readonly ledger: Ledger;
}

type Visit = (path: HashedPath) => Code;

const extend = (hash: Code, step: Operand): Code => hash.add(step).add(1).mul(PATH_FACTOR);

/** Unlike `extend` it is not linear, so a sum of mixed hashes keeps each one's parts together. */
const mix = (hash: Code): Code =>
  bind(hash.mul(MIX_FACTOR), (product) => product.xor(product.shr(32)));

/** A hash of the terms that `each` adds, in whatever order. */
const sumOf = (each: (add: (term: Code) => Code) => Code): Code =>
  variable(i64(0), (sum) =>
    seq(
      each((term) => sum.increase(mix(term))),
      sum,
    ),
  );

/** Adds the facts of a state, whose multisets must be sorted. */
export function addSignatures(members: Members, ledger: Ledger, state: PackedPlace): Code {
  function addFact(bits: Code, hash: Code, parties: readonly Code[], { sums }: Ledger): Code {
    const roleFactor = (role: number): bigint => MIX_FACTOR ** BigInt(role + 1);
    return bind(mix(bits.add(hash)), (fact) =>
      sequence(
        parties.map((member, role) => wordAt(sums, member).increase(fact.mul(roleFactor(role)))),
      ),
    );
  }

  const hasFacts = (type: Type, { owners }: HashedPath): boolean =>
    owners.length > 0 || members.affects(type);

  /** Whether some member indexes an array in it, other than within a multiset. */
  const hasOwners: (type: Type) => boolean = perType(
    (type) =>
      type.kind !== "multiset" &&
      ((type.kind === "array" && members.affects(type.index)) ||
        componentsOf(type).some(hasOwners)),
  );

  /** A piece of zeros names no member, so only the owners of its values can have facts in it. */
  function visitPiece(piece: Piece, types: Type[], path: HashedPath, enter: Visit): Code {
    const facts = path.ledger.lookUp?.(piece, (own) => enter({ ...path, ledger: own }));
    const isOwned = path.owners.length > 0 || types.some(hasOwners);
    return when(isOwned ? i32(1) : piece.load().ne(0), facts ?? enter(path));
  }

  function visit(place: PackedPlace, path: HashedPath): Code {
    const { type } = place;
    const { hash, owners, ledger } = path;
    if (!hasFacts(type, path)) return NOTHING;
    if (members.isFlat(type)) {
      return bind(place.load(), (bits) =>
        members.named(type, bits, (named) =>
          seq(
            addFact(members.renamed(type, bits, named), hash, [...owners, ...named], ledger),
            ...named.map((member) => byte(ledger.isNamed.plus(member)).set(1)),
          ),
        ),
      );
    }
    if (!members.affects(type)) return visitWords(place, path);
    if (type.kind === "record") return visitRecord(place, path);
    return type.kind === "array" ? visitArray(place, path) : visitMultiset(place, path);
  }

  function visitRecord(place: PackedPlace, path: HashedPath): Code {
    const type = place.type as RecordType;
    const typeOf = (at: number): Type => type.fields[at].type;
    const wanted = [...type.fields.keys()].filter((at) => hasFacts(typeOf(at), path));
    const visitFields = (fields: number[], inner: HashedPath): Code =>
      sequence(
        fields.map((at) => visit(place.field(at), { ...inner, hash: extend(path.hash, at) })),
      );
    if (!path.ledger.lookUp) return visitFields(wanted, path);
    const groups = groupFields(type, wanted).map(({ fields, pieceOf }) =>
      visitPiece(pieceOf(place), fields.map(typeOf), path, (inner) => visitFields(fields, inner)),
    );
    const large = wanted.filter((at) => !isSmall(typeOf(at)));
    return seq(sequence(groups), visitFields(large, path));
  }

  function visitMultiset(place: PackedPlace, path: HashedPath): Code {
    const type = place.type as MultisetType;
    const visitSlot = (slot: Code, { ledger }: HashedPath): Code =>
      place.slot(slot, (element) =>
        bind(members.isFlat(element.type) ? path.hash : digest(element, path.hash), (hash) =>
          // The facts of an element depend on all of it, so its pieces are not looked up.
          visit(element, { ...path, hash, ledger: { ...ledger, lookUp: undefined } }),
        ),
      );
    const { lookUp } = path.ledger;
    if (!lookUp || itemsPerWord(type) === 0) return eachSlot(place, (at) => visitSlot(at, path));
    return block((done) =>
      countUp(0, wordsFor(bitsOf(type)), (at) => {
        const piece = new Piece(place.address.plus(at.mul(8)), maskOf(WORD_BITS));
        return seq(
          jumpIf(piece.load().isZero(), done),
          lookUp(piece, (ledger) =>
            eachSlotIn(place, at, (slot) => visitSlot(slot, { ...path, ledger })),
          ),
        );
      }),
    );
  }

  /** An element of a multiset has no index to tie its fields together, so their hash does that. */
  function digest(place: PackedPlace, hash: Code): Code {
    const { type } = place;
    if (members.isFlat(type)) {
      const renamed = (bits: Code): Code =>
        members.named(type, bits, (named) => members.renamed(type, bits, named));
      return extend(hash, bind(place.load(), renamed));
    }
    if (type.kind === "record") {
      return type.fields.reduce((sum, _, at) => digest(place.field(at), sum), hash);
    }
    return extend(hash, type.kind === "array" ? digestArray(place) : digestMultiset(place));
  }

  function digestArray(place: PackedPlace): Code {
    const { index } = place.type as ArrayType;
    const cellAt = (at: Code): Code => at.add(members.shiftOf(members.at(index, at)));
    return sumOf((add) =>
      times(valueCount(index), 1, (at) =>
        bind(at.widen(), (position) =>
          place.element(position, (element) =>
            add(digest(element, extend(i64(0), cellAt(position)))),
          ),
        ),
      ),
    );
  }

  function digestMultiset(place: PackedPlace): Code {
    return sumOf((add) =>
      eachSlot(place, (slot) => place.slot(slot, (element) => add(digest(element, i64(0))))),
    );
  }

  function visitWords(place: PackedPlace, { hash, owners, ledger }: HashedPath): Code {
    const { words, rest } = place.wholeWords();
    return seq(
      times(words, 2, (at) =>
        addFact(wordAt(place.address, at), extend(hash, at.widen()), owners, ledger),
      ),
      addFact(place.tail().load(rest), extend(hash, words), owners, ledger),
    );
  }

  function visitArray(place: PackedPlace, path: HashedPath): Code {
    const type = place.type as ArrayType;
    const total = valueCount(type.index);
    const isUnrolled = total <= unrollLimit(path.copies);
    const copies = isUnrolled ? path.copies * total : path.copies;
    const visitElement = (position: Code, { ledger }: HashedPath): Code =>
      bind(members.at(type.index, position), (member) => {
        // In a loop, every index takes up a role. Stored representatives depend on that.
        const isOwner = !isUnrolled || member.constant !== BigInt(members.count);
        const cell = isOwner ? position.add(members.shiftOf(member)) : position;
        const owners = isOwner ? [...path.owners, member] : path.owners;
        return bind(extend(path.hash, cell), (hash) =>
          place.element(position, (element) => visit(element, { hash, owners, copies, ledger })),
        );
      });
    const limit = isUnrolled ? total : 0;
    const visitRun = (first: Code, count: number, inner: HashedPath): Code =>
      times(count, limit, (at) => bind(first.add(at).widen(), (each) => visitElement(each, inner)));
    if (!path.ledger.lookUp || !isSmall(type.element)) return visitRun(i32(0), total, path);
    return eachRun(type, limit, ({ first, count, pieceOf }) =>
      visitPiece(pieceOf(place), [type], path, (inner) => visitRun(first, count, inner)),
    );
  }

  const top = { hash: i64(0), owners: [], copies: 1, ledger };
  return members.isFlat(state.type) ? visit(state, top) : visitRecord(state, top);
}
