// The mentions in the script of `expect run`, where case matters only if it tells two names apart.

import type { Specification } from "../../protocol/spec/specification.js";
import type { AccessSyntax, Name, RaceSyntax, RowSyntax } from "../../protocol/syntax/tree.js";
import type { MentionList } from "./mentions.js";
import type { Namespace } from "./symbols.js";

/** The accesses, and the events of all controllers. */
export const triggersIn = ({ spaces }: MentionList): Namespace[] => [
  spaces.of("operation"),
  ...spaces.every("event"),
];

export function addRace(list: MentionList, spec: Specification, race: RaceSyntax): void {
  const { spaces } = list;
  const use = (name: Name, lookup: () => Namespace[]): void =>
    list.use(name, lookup, { ignoresCase: true });
  const useMessage = (name: Name): void => use(name, () => [spaces.of("message")]);
  const useActor = (name: Name): void =>
    use(withoutNumber(name), () => [spaces.of(name.text === "home" ? "value" : "controller")]);
  for (const part of [race.first, ...race.others]) {
    if ("message" in part) {
      useMessage(part.message);
      for (const actor of [part.from, part.to]) if (actor) useActor(actor);
      continue;
    }
    useActor(part.who);
    use(part.event, () => triggersIn(list));
    part.late.forEach(useMessage);
    for (const { name, value } of part.choices) {
      use(name, () => [...choicesOn(list, spec, part), spaces.of("access field")]);
      use(withoutNumber(value), () => [spaces.of("enum member"), spaces.of("controller")]);
    }
  }
}

/** What the rows on an access's event `choose`. */
function choicesOn(list: MentionList, spec: Specification, { event }: AccessSyntax): Namespace[] {
  const isOnEvent = ({ events }: RowSyntax): boolean =>
    events.some(({ text }) => text.toLowerCase() === event.text.toLowerCase());
  return [...spec.controllers.values()]
    .flatMap(({ rows }) => rows.filter(isOnEvent))
    .flatMap(({ choices }) => choices.flatMap(({ name }) => list.spaceOf(name)));
}

/** `L1` in `L1_2`. */
function withoutNumber(name: Name): Name {
  const text = name.text.replace(/_\d+$/, "");
  return { ...name, text, end: name.end - (name.text.length - text.length) };
}
