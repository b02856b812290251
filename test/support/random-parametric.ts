// Random Murphi models of any number of nodes, with pointers, quantifiers and broadcasts.

import { expect } from "vitest";
import { confirm } from "../../src/prove/attempt.js";
import { OutOfScope } from "../../src/prove/scope.js";
import type { Cells } from "../../src/core/interpreter/cells.js";
import { Random } from "../../src/core/random.js";
import { diceFrom } from "./dice.js";
import { check } from "./models.js";
import { problemOf, viewsOf } from "./proofs.js";

type Dice = ReturnType<typeof diceFrom>;

const LARGEST = 6;

class Writer {
  constructor(private readonly dice: Dice) {}

  private any(...forms: (() => string)[]): string {
    return this.dice.pick(forms)();
  }

  private state(): number {
    return this.dice.below(3);
  }

  private pointer(nodes: string[]): string {
    return this.dice.pick(["p", "q", ...nodes.map((node) => `next[${node}]`)]);
  }

  test(nodes: string[], depth: number): string {
    const { pick } = this.dice;
    const is = pick(["=", "!="]);
    const [node, pointer, fresh] = [pick(nodes), this.pointer(nodes), `n${nodes.length}`];
    const quantified = (): string =>
      `${pick(["forall", "exists"])} ${fresh}: P do ${this.test([...nodes, fresh, fresh], depth - 1)} end`;
    const joined = (): string =>
      `(${this.test(nodes, depth - 1)} ${pick(["&", "|"])} ${this.test(nodes, depth - 1)})`;
    const own = (): string => `s[${node}] ${is} ${this.state()}`;
    return this.any(
      () => `g ${is} ${this.state()}`,
      () => `${pointer} ${is} ${this.pointer(nodes)}`,
      () => `(!isundefined(${pointer}) & s[${pointer}] ${is} ${this.state()})`,
      ...(node ? [own, own, () => `${pointer} ${is} ${node}`] : []),
      ...(node ? [() => `${node} ${is} ${pick(nodes)}`] : []),
      ...(depth > 0 ? [() => `someone(${this.state()})`, () => `same(${pointer}, q)`] : []),
      ...(depth > 0 ? [quantified, quantified, quantified, joined, joined, joined] : []),
    );
  }

  private statement(nodes: string[], mayAssert: boolean): string {
    const [node, pointer] = [this.dice.pick(nodes), this.pointer(nodes)];
    return this.any(
      () => `g := ${this.state()}`,
      () => "g := (g + 1) % 3",
      () => `s[${node}] := ${this.state()}`,
      () => `${pointer} := ${node}`,
      () => `${pointer} := ${this.pointer(nodes)}`,
      () => `undefine ${pointer}`,
      () => `if !isundefined(${pointer}) then s[${pointer}] := ${this.state()} end`,
      () => `for k: P do if s[k] = ${this.state()} then s[k] := ${this.state()} end end`,
      () => `if ${this.test(nodes, 2)} then ${this.statement(nodes, mayAssert)} end`,
      () => `if ${this.test(nodes, 1)} then return end`,
      () => `alias a: s[${node}] do ${this.statement(nodes, mayAssert)}; bump(a) end`,
      () => `for k: P do if ${this.test([], 1)} | p = k then t := true end end; g := t ? 1 : g`,
      () => `switch ${this.test(nodes, 1)} case true: ${this.statement(nodes, mayAssert)} end`,
      ...(mayAssert ? [() => `assert ${this.test(nodes, 2)}`] : []),
    );
  }

  /** Without `hasClaims`, nothing in it can fail. */
  model(hasClaims: boolean): string {
    const { list, chance } = this.dice;
    const rules = list(2, 4, (at: number) => {
      const nodes = chance(15) ? ["i", "j"] : ["i"];
      const body = list(0, 2, () => this.statement(nodes, hasClaims && chance(30)));
      return `ruleset ${nodes.map((node) => `${node}: P`).join("; ")} do
  rule s[i] = ${at % 3} & ${this.test(nodes, 2)} ==> var t: boolean; begin
    t := false; s[i] := ${(at + 1) % 3}; ${body.join("; ")}
  end
end;`;
    });
    const text = `const N: 3;
type P: scalarset(N);
var g: 0..2; p: P; s: array [P] of 0..2; q: P; next: array [P] of P;
function someone(v: 0..2): boolean; begin
  for k: P do if s[k] = v then return true end end; return false
end;
function same(a, b: P): boolean; begin return a = b end;
procedure bump(var v: 0..2); begin v := (v + 1) % 3 end;
startstate g := 0; for k: P do s[k] := 0 end end;
${rules.join("\n")}
${hasClaims ? `invariant ${this.test([], 3)} | ${this.test([], 3)};` : ""}\n`;
    // Pointers between nodes multiply the states, so most models go without.
    return chance(25) ? text : text.replace(/next\[\w+\]/g, "q");
  }
}

/** The strongest invariant over `g`, `p` and `s` that these views prove. */
function invariantOf(views: readonly Cells[]): string {
  const cases = views.map(([g, p, first, second]) => {
    const where = ["p = i", "p = j"][p ?? 2] ?? "p != i & p != j";
    const pointer = p === undefined ? "isundefined(p)" : `!isundefined(p) & ${where}`;
    return `g = ${g} & ${pointer} & s[i] = ${first} & s[j] = ${second}`;
  });
  return `invariant forall i: P do forall j: P do i = j | ${[...new Set(cases)].join(" | ")} end end;`;
}

/** Whether the model of this seed has a proof. If so, it must hold at each size that views speak for. */
async function isSoundlyProved(seed: number): Promise<boolean> {
  const random = new Random(seed);
  const text = new Writer(diceFrom((bound: number) => random.below(bound))).model(seed % 2 === 0);
  const found = viewsOf(problemOf({ name: "t.m", text }), 3000);
  if (found instanceof OutOfScope || found.outcome !== "closed") return false;
  confirm(found, 2);
  const strongest = text + invariantOf(found.views);
  // Below the focus, `prove` searches each size.
  for (let size = found.abstraction.seen.size; size <= LARGEST; size++) {
    const result = await check(strongest, { define: { N: size }, deadlock: "off" });
    expect(result.verdict, `seed ${seed}, N=${size}\n${text}`).toBe("pass");
  }
  return true;
}

/** Tries so many seeds, from an offset to that of the run. */
export async function countProved(offset: number, count: number): Promise<number> {
  const first = Number(process.env.FENCELINE_SEED ?? 1) * 10_000 + offset;
  let proved = 0;
  for (let seed = first; seed < first + count; seed++) if (await isSoundlyProved(seed)) proved++;
  return proved;
}
