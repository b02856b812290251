// A member's signature sums a hash of every fact in which it takes part, as an index or a value.
// Members appear in facts only through their shifts, which are set to merge each cell of the
// partition into one. So a signature does not depend on how the members happen to be numbered.

import { valueCount, type ArrayType } from "../../core/types.js";
import { eachSlot } from "../multiset.js";
import type { Place } from "../place.js";
import { i64, NOTHING, type Code, type Operand } from "../wasm/code.js";
import { bind, bindBoth, seq, sequence, times, variable } from "../wasm/control.js";
import { byte, wordAt, type Address } from "../wasm/memory.js";
import { unrollLimit, type Members } from "./members.js";

const PATH_FACTOR = 0x9e3779b97f4a7c15n;
const MIX_FACTOR = 0xd6e8feb86659fd93n;

/** How a value was reached from the top of the state. */
interface HashedPath {
  readonly hash: Code;
  /** The members that index the arrays on the way. */
  readonly owners: readonly Code[];
  readonly copies: number;
}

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

/** Also sets the byte in `isNamed` of each member that is some value. */
export function addSignatures(
  members: Members,
  sums: Address,
  isNamed: Address,
  state: Place,
): Code {
  function addFact(bits: Code, hash: Code, parties: readonly Code[]): Code {
    const roleFactor = (role: number): bigint => MIX_FACTOR ** BigInt(role + 1);
    return bind(mix(bits.add(hash)), (fact) =>
      sequence(
        parties.map((member, role) => wordAt(sums, member).increase(fact.mul(roleFactor(role)))),
      ),
    );
  }

  function visit(place: Place, path: HashedPath): Code {
    const { type } = place;
    const { hash, owners } = path;
    if (!members.affects(type) && owners.length === 0) return NOTHING;
    if (members.isFlat(type)) {
      return bind(place.load(), (bits) =>
        members.named(type, bits, (named) =>
          seq(
            addFact(members.renamed(type, bits, named), hash, [...owners, ...named]),
            ...named.map((member) => byte(isNamed.plus(member)).set(1)),
          ),
        ),
      );
    }
    if (!members.affects(type)) return visitWords(place, path);
    if (type.kind === "record") {
      return sequence(
        type.fields.map((_, at) => visit(place.field(at), { ...path, hash: extend(hash, at) })),
      );
    }
    if (type.kind === "array") return visitArray(place, path);
    const visitElement = (element: Place): Code =>
      bind(members.isFlat(element.type) ? hash : digest(element, hash), (whole) =>
        visit(element, { ...path, hash: whole }),
      );
    return eachSlot(place, (slot) => place.slot(slot, visitElement));
  }

  /** An element of a multiset has no index to tie its fields together, so their hash does that. */
  function digest(place: Place, hash: Code): Code {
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

  function digestArray(place: Place): Code {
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

  function digestMultiset(place: Place): Code {
    return sumOf((add) =>
      eachSlot(place, (slot) => place.slot(slot, (element) => add(digest(element, i64(0))))),
    );
  }

  function visitWords(place: Place, { hash, owners }: HashedPath): Code {
    const { words, rest } = place.wholeWords();
    return seq(
      times(words, 2, (at) => addFact(wordAt(place.address, at), extend(hash, at.widen()), owners)),
      addFact(place.tail().load(rest), extend(hash, words), owners),
    );
  }

  function visitArray(place: Place, path: HashedPath): Code {
    const { index } = place.type as ArrayType;
    const [count, limit] = [valueCount(index), unrollLimit(path.copies)];
    const copies = count <= limit ? path.copies * count : path.copies;
    return times(count, limit, (at) =>
      bind(members.at(index, at.widen()), (member) => {
        const isOwner = member.constant !== BigInt(members.count);
        const cell = isOwner ? at.widen().add(members.shiftOf(member)) : at.widen();
        const owners = isOwner ? [...path.owners, member] : path.owners;
        return bindBoth(extend(path.hash, cell), at.widen(), (hash, position) =>
          place.element(position, (element) => visit(element, { hash, owners, copies })),
        );
      }),
    );
  }

  return visit(state, { hash: i64(0), owners: [], copies: 1 });
}
