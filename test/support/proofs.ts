import { loadModel, isProtocol, readSpecification } from "../../src/commands/inputs/models.js";
import type { Input } from "../../src/commands/inputs/source.js";
import type { ProveOptions } from "../../src/commands/prove.js";
import { findViews, type Attempt } from "../../src/prove/attempt.js";
import { murphiProblem } from "../../src/prove/murphi.js";
import type { Problem } from "../../src/prove/problem.js";
import { protocolProblem } from "../../src/prove/protocol.js";
import { OutOfScope } from "../../src/prove/scope.js";

export function problemOf(input: Input, options: ProveOptions = {}): Problem {
  const source = loadModel(input);
  return isProtocol(source)
    ? protocolProblem(source, readSpecification(source), options)
    : murphiProblem(source, options);
}

/** The argument alone. No search of a small size comes first, which would hide its faults. */
export function viewsOf(problem: Problem, maxChips = 200_000): Attempt | OutOfScope {
  try {
    return findViews(problem, 2, maxChips);
  } catch (error) {
    if (error instanceof OutOfScope) return error;
    throw error;
  }
}

export const outcomeOf = (attempt: Attempt | OutOfScope): Attempt["outcome"] | "refused" =>
  attempt instanceof OutOfScope ? "refused" : attempt.outcome;

/** A lock that remembers its holder. */
export const LOCK = `const N: 3;
type P: scalarset(N);
var inside: array [P] of boolean; holder: P;
startstate for p: P do inside[p] := false end end;
ruleset p: P do
  rule "enter" isundefined(holder) ==> holder := p; inside[p] := true end;
  rule "leave" inside[p] ==> undefine holder; inside[p] := false end;
end;
invariant "alone" forall p: P do forall q: P do inside[p] & inside[q] -> p = q end end;
`;

/** A small protocol in which a writer counts acks. The home serves one request at a time. */
export const COUNTING = `protocol counting
type Acks = 0..TILES - 1
network net unordered capacity 3 * TILES
message GetS, GetM, Inv(requester: L1), Ack, Done, Back(data: Block) on net
message Data(data: Block, acks: Acks) on net
cache L1 {
  stable I, S: read, M: write
  transient IS, IM, W
  var data: Block in S, W, M
  var acks: 1 - TILES..TILES - 1 in IM, W
  I on Load -> IS { send GetS to home }
  I on Store -> IM { send GetM to home }
  S on Load { finish }
  S on Evict -> I
  M on Evict -> I { send Back(data) to home }
  IS on Data -> S { data = msg.data; finish; send Done to home }
  IM on Data if acks + msg.acks == 0 -> M { data = msg.data; finish }
  IM on Data -> W { data = msg.data; acks += msg.acks }
  W on Ack if acks == 1 -> M { finish }
  IM, W on Ack { acks -= 1 }
  S on Inv -> I { send Ack to msg.requester }
  I, IS, IM on Inv { send Ack to msg.requester }
}
home Home {
  stable Idle
  transient Busy
  var data: Block = memory
  var sharers: set of L1
  Idle on GetS -> Busy { send Data(data, 0) to msg.from; sharers += msg.from }
  Idle on GetM -> Busy {
    sharers -= msg.from
    send Data(data, count(sharers)) to msg.from
    send Inv(msg.from) to sharers
    sharers = {}
  }
  Busy on Done -> Idle
  Busy on Back -> Idle { data = msg.data }
  Busy stalls GetS, GetM
}
invariant "copies are current": all c: L1 { c.state == S => c.data == latest }
`;
