// A card for each controller or Murphi rule: its state, the steps that it can take, and why it cannot
// take the others.

import { HUES, networksOf } from "../../report/html/chart.js";
import { controller, isOf } from "../../report/html/exchange.js";
import { div, span, tag, type Content, type Html } from "../../report/html/markup.js";
import { valueTable, type History } from "../../report/html/steps.js";
import type { Exchange } from "../../result/exchange.js";
import { counted } from "../../source/diagnostic.js";
import { quote } from "../../source/source.js";
import type { Blocked, Enabled, Offer } from "../play/playable.js";
import { button, placeLink } from "./parts.js";

export interface Choice extends Enabled {
  /** Its position among the scene's moves. */
  readonly move: number;
  readonly fails: boolean;
  /** It is the next step of the run. */
  readonly isNext: boolean;
}

export interface Hand {
  readonly choices: readonly Choice[];
  readonly blocked: readonly Blocked[];
  /** The model's own file. */
  readonly file: string;
}

export function controllerCards(
  hand: Hand,
  histories: readonly History[],
  exchange: Exchange,
): Content {
  const ghosts = histories.filter((each) => !exchange.lanes.some((lane) => isOf(lane, each)));
  const networks = networksOf(exchange);
  const cards = exchange.lanes.map(({ name }, at) =>
    controller(exchange, at, histories, steps(hand, name, networks)),
  );
  return [cards, ghosts.length > 0 && div("controller ghosts", valueTable(ghosts))];
}

/** The rules that can fire come first. */
export function ruleCards(hand: Hand): Content {
  const names = new Set([...hand.choices, ...hand.blocked].map(({ owner }) => owner));
  return [...names].map((name) =>
    tag(
      "div",
      { class: "controller", "data-lane": name },
      div("who rule", tag("b", {}, name)),
      steps(hand, name, []),
    ),
  );
}

function steps({ choices, blocked, file }: Hand, owner: string, networks: string[]): Content {
  const own = <T extends Offer>(all: readonly T[], isMessage: boolean): T[] =>
    all.filter((each) => each.owner === owner && (each.network !== undefined) === isMessage);
  const hue = ({ network }: Offer): string | false =>
    network !== undefined && `message hue${Math.max(0, networks.indexOf(network)) % HUES}`;
  const choice = (each: Choice): Html =>
    button(
      "move",
      each.move,
      {
        class: ["move", hue(each), each.fails && "fails", each.isNext && "next"],
        title: quote(each.span),
        "data-id": `${owner} ${each.text}`,
      },
      what(each),
      each.fails ? span("to", " ✗ fails") : each.next && span("to", ` → ${each.next}`),
    );
  const why = (each: Blocked): Html => div("why", each.reason, " ", placeLink(each.span, file));
  const held = own(blocked, true).map((each) => div(["held", hue(each)], what(each), why(each)));
  const idle = own(blocked, false);
  const reasons = byReason(idle).map((group) =>
    tag("li", {}, span("what", group.map(({ text }) => text).join("; ")), why(group[0])),
  );
  return [
    div("moves", own(choices, true).map(choice), held, own(choices, false).map(choice)),
    idle.length > 0 &&
      tag(
        "details",
        { class: "idle", "data-id": owner },
        tag("summary", {}, `Why not? ${counted(idle.length, "step is", "steps are")} not enabled`),
        tag("ul", {}, reasons),
      ),
  ];
}

/** A message's kind stands out from its fields. */
function what({ text, network }: Offer): Html {
  const kind = network === undefined ? "" : text.split(/[ (]/)[0];
  return span("what", kind && tag("b", {}, kind), text.slice(kind.length));
}

function byReason(blocked: readonly Blocked[]): Blocked[][] {
  const groups = new Map<string, Blocked[]>();
  for (const each of blocked) groups.set(each.reason, [...(groups.get(each.reason) ?? []), each]);
  return [...groups.values()];
}
