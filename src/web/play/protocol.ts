import type { ModelOptions } from "../../commands/languages/options.js";
import { loweredProtocol } from "../../commands/languages/protocol.js";
import { FINISHED } from "../../protocol/lower/activity.js";
import type { Origin } from "../../protocol/lower/rules.js";
import { stateTables } from "../../protocol/present/coverage.js";
import { exchangeOf, occasionOf } from "../../protocol/present/exchange.js";
import { lettersTaken } from "../../protocol/present/taken.js";
import { entriesTaken } from "../../result/exchange.js";
import type { Source } from "../../source/source.js";
import type { Playable } from "./playable.js";
import { ProtocolObstacles, offerOf } from "./protocol-obstacles.js";
import { protocolWatch } from "./protocol-watch.js";

export function playableProtocol(source: Source, options: ModelOptions): Playable {
  const { subject, protocol } = loweredProtocol(source, options);
  const { spec, model, obligations } = protocol;
  const obstacles = new ProtocolObstacles(protocol);
  const activity: readonly string[] = Object.values(FINISHED);
  return {
    subject,
    configs: [...spec.configs.keys()],
    marks: model.marks.filter(({ name }) => !activity.includes(name)),
    waived: [...obligations.waived.keys()],
    detail(run) {
      const exchange = exchangeOf(protocol, run);
      const taken = new Set(entriesTaken(exchange.moves));
      return { exchange, tables: stateTables(protocol, taken) };
    },
    describe(firing) {
      const occasion = occasionOf(protocol, firing);
      const next = occasion.row?.next?.text;
      const letters = lettersTaken(protocol.origins.get(firing.rule) as Origin, firing.args);
      const others = letters.slice(1).map(({ addressee }) => addressee);
      return { ...offerOf(protocol, occasion, firing), next, others, span: firing.rule.span };
    },
    blocked: (state, enabled) => obstacles.in(state, enabled),
    watch: (text) => protocolWatch(protocol, source, options, text),
  };
}
