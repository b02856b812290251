import { expect, test } from "vitest";
import { checkProtocol, gist, LENDING } from "../support/protocols.js";

const DECLARATIONS = `
  enum Colour { Red, Green, Blue }
  record Entry { colour: Colour, weight: 0..9, spare: 0..3?, seen: set of Colour }
  type Small = 0..7
  const SQUARES = [0, 1, 4, 9]
  const NEXT: array [Colour] of Colour = [Green, Blue, Red]
  const GRID: array [0..1] of array [1..2] of Small = [[1, 2], [3, 4]]
  const WARM = {Red}
  function double(n: int): int = 2 * n
  function evens(top: Small): set of Small = {n: Small if n % 2 == 0 && n <= top}
  function bits(n: Small): 0..3 { if n == 0 { return 0 } return n % 2 + bits(n / 2) }
  function largest(s: set of Small): Small? { var best: Small? for n in s { best = n } return best }
  function heavier(e: Entry): Entry { var copy: Entry = e; copy.weight += 1; copy.seen += e.colour; return copy }
  function blank(): Entry { var e: Entry return e }
  controller Probe { var one: Small = 1  var colour: Colour = Green  var few: set of Small = {1, 2, 5} }`;

// `Probe`'s variables keep an expression from being folded away.
test.each([
  "7 / 2 == 3 && -7 % 2 == -1 && 1 + 2 * 3 == 7 && 6 & 3 == 2 && 1 << 3 | 1 == 9",
  "double(Probe.one + 2) == 6 && min(Probe.one, 0) == 0 && max(Probe.one, 0) == 1 && abs(-Probe.one) == 1",
  "(false => 1 == 2) && (Probe.one == 1 ? Red : Blue) == Red",
  "SQUARES[Probe.one + 2] == 9 && NEXT[Probe.colour] == Blue && GRID[Probe.one][Probe.one + 1] == 4",
  "bits(Probe.one + 6) == 3 && bits(0) == 0",
  "Probe.few == {5, 2, 1} && Probe.few != {} && count(Probe.few) == 3 && !(9 in Probe.few)",
  "Probe.few - 2 == {1, 5} && Probe.few + 0 - {1, 5} == {0, 2} && Probe.few & evens(4) == {2}",
  "{1, 2} <= Probe.few && !(Probe.few <= {1, 2}) && Probe.few >= {}",
  "largest(Probe.few) == 5 && largest({}) == none && largest(evens(Probe.one + 4)) == 4",
  "Colour - WARM == {Green, Blue} && Probe.colour in {Green, Red} && count(L1) == 2",
  "(Probe.one == 1 ? Probe.few : {}) == Probe.few",
  "sum n in Probe.few { n } == 8 && sum n: -3..1 { n } == -5 && count a: Small, b in Probe.few { a < b } == 8",
  "all n in Probe.few { n > 0 } && any n: Small { n * n == 25 } && !any n in Probe.few { n == 3 }",
  "heavier(Entry(Probe.colour, 4, none, {})) == Entry(Green, 5, none, {Green})",
  "heavier(blank()).weight == 1 && blank().colour == Red && blank().spare == none",
  "[n: Small => n * Probe.one][6] == 6 && number(Probe.colour) == 1 && Colour(Probe.one + 1) == Blue",
  "merge(latest, masked(latest, {}), {}) == latest && all w: Word { masked(latest, Word - w)[w] == none }",
  "all c: L1 { Node(c) is L1 && !(Node(c) is Home) } && home == Home",
])("%s", async (truth) => {
  const holding = (condition) =>
    checkProtocol(`${LENDING}${DECLARATIONS} invariant "it": ${condition}`);
  expect(gist(await holding(truth))).toBe("pass");
  expect(gist(await holding(`!(${truth})`))).toBe("it");
});

test("tiles lie on a mesh, row by row, with the home on one of them", async () => {
  const mesh = `${LENDING} function active(core: L1): bool = tile(core) == 0
    invariant "corner": distance(L1(0), L1(TILES - 1)) == FAR
    invariant "near the home": {c: L1 if distance(c, home) <= 1} == {L1(1), L1(3), L1(4), L1(5), L1(7)}
    param FAR = 4`;
  expect(gist(await checkProtocol(mesh, { define: { TILES: 9, HOME: 4 } }))).toBe("pass");
  expect(gist(await checkProtocol(mesh, { define: { TILES: 9, HOME: 4, WIDTH: 9 } }))).toBe(
    "corner",
  );
});
