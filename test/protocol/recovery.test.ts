import { expect, test } from "vitest";
import { checkProtocol, unmarked } from "../support/protocols.js";

// Each is added to MSI. There must be one error at each section sign, and no other.
test.each([
  [
    "in several declarations",
    `§mesage Foo on request
param N = 2
network extra §sorted
invariant "x" §true`,
  ],
  [
    "in several rows",
    `cache L1 {
  S on Load if acks §= 0 { finish }
  M on Load { finish }
  M §Store { finish }
}`,
  ],
  [
    "in several statements",
    `cache L1 {
  S on Load {
    §sned GetS to home
    acks = §; acks = 1 + §)
    if acks §= 0 {
      finish
    }
    else { finish }
    finish
  }
}`,
  ],
  [
    "in a row that goes on over several lines",
    `cache L1 {
  S on Load if acks == §* 1
      && acks == 2
      -> M { finish }
  M on §-> I
}`,
  ],
  [
    "after a missing closing brace",
    `cache L1 {
  S on Load { finish
  §M on Load { finish }
  M on Store { finish }
}
param N §2`,
  ],
  [
    "after a controller that is not closed",
    `cache L1 {
  S on Load { finish }
home §Directory {
}
param N §2`,
  ],
  [
    "after a brace too many",
    `cache L1 {
  S on Load { finish } }
  §M on Load { finish }
  function f(): bool = true
  M on Store { finish }
}
param N §2`,
  ],
  [
    "in declarations that clash, and in removals",
    `remove message §Nothing
param X = 1 param §X = 2
cache L1 { var v: bool  var §v: bool  var w: bool  var §w: bool }`,
  ],
  [
    "but not in the uses of what could not be read",
    `message Extra(n: §) on request
function twice(n §int): int = 2 * n
cache L1 {
  var spare §0..3
  §stabel E
  E on Load { let x = §; acks = x + twice(spare); send Extra(1) to home }
}`,
  ],
])("errors are found %s", async (_, marked) => {
  const { text, places } = unmarked(`protocol test extends "msi"\n${marked}`);
  const { errors } = await checkProtocol(text);
  expect(errors.map(({ line, column }) => ({ line, column }))).toEqual(places);
});
