import { valueCount, type ArrayType } from "../../core/types.js";
import { bitsOf, isSmall } from "../layout.js";
import { eachSlot } from "../multiset.js";
import type { Place } from "../place.js";
import { i64, NOTHING, type Code } from "../wasm/code.js";
import { bind, seq, sequence, times, variable } from "../wasm/control.js";
import { unrollLimit, type Members } from "./members.js";

/** Applies the members' shifts to `from`. `to` starts as a copy of it, and ends unsorted. */
export function rename(members: Members, from: Place, to: Place, copies = 1): Code {
  const { type } = from;
  if (!members.affects(type)) return NOTHING;
  if (members.isFlat(type)) return renameFlat(members, from, to);
  if (type.kind === "record") {
    return sequence(
      type.fields.map((_, at) => rename(members, from.field(at), to.field(at), copies)),
    );
  }
  if (type.kind === "array") return renameArray(members, from, to, copies);
  return eachSlot(from, (slot) =>
    from.slot(slot, (source) => to.slot(slot, (target) => rename(members, source, target, copies))),
  );
}

const renamedFlat = (members: Members, from: Place): Code =>
  bind(from.load(), (bits) =>
    members.named(from.type, bits, (named) => members.renamed(from.type, bits, named)),
  );

const renameFlat = (members: Members, from: Place, to: Place): Code =>
  to.store(renamedFlat(members, from));

function renameArray(members: Members, from: Place, to: Place, copies: number): Code {
  const { index, element } = from.type as ArrayType;
  const [count, limit] = [valueCount(index), unrollLimit(copies)];
  const moves = members.affects(index);
  const renameElement = (source: Place, target: Place): Code => {
    if (members.isFlat(element)) return renameFlat(members, source, target);
    const inner = rename(members, source, target, count <= limit ? copies * count : copies);
    return seq(moves ? target.copyFrom(source) : NOTHING, inner);
  };
  const eachElement = (move: (source: Place, position: Code) => Code): Code =>
    times(count, limit, (at) => {
      const position = at.widen();
      const renamed = moves ? position.add(members.shiftOf(members.at(index, position))) : position;
      return from.element(position, (source) => move(source, renamed));
    });
  if (!isSmall(from.type) || !members.isFlat(element)) {
    return eachElement((source, at) => to.element(at, (target) => renameElement(source, target)));
  }
  // Stores to one word would each wait for the last, so the array is put together in a local.
  return variable(i64(0), (whole) =>
    seq(
      eachElement((source, at) =>
        whole.set(whole.or(renamedFlat(members, source).shl(at.mul(bitsOf(element))))),
      ),
      to.store(whole),
    ),
  );
}
