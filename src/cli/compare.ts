import type { Command } from "commander";
import { loadModelSources } from "../commands/inputs/models.js";
import { withHelp, type OptionsOf } from "../commands/options/table.js";
import { COMPARE } from "../commands/options/tables.js";
import type { Source } from "../source/source.js";
import type { Comparison } from "../result/traffic.js";
import { addFlags, forceFlag, JSON_FLAG, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { interruptibly } from "./interrupt.js";
import { colour, finish } from "./output.js";

const EXAMPLES = `
A parameter that only some of the protocols have is set in those.

Examples:
  fenceline compare directory-cmp dico-cmp -D TILES=16
  fenceline compare mesi vips-m -D TILES=16 --pattern migratory --html traffic.html`;

const FLAGS = {
  ...COMPARE,
  html: withHelp(RESULT_FLAGS.html, "write a page with the chart"),
  force: forceFlag("let --html replace a file that is no earlier page"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS>;

export function addCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("set the messages and hops of protocols side by side")
    .argument("<protocols...>", ".coh files, bundled names, or - for standard input");
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (models: string[], { json = false, ...flags }: Flags) => {
      const { compare } = await import("../commands/compare.js");
      const { renderComparison } = await import("../report/traffic.js");
      // Standard input can be read only once, so what the page's check has read is kept.
      const inputs: (string | Source)[] = [...models];
      const result = await paging<Comparison>(models[0], flags, {
        load() {
          const [first, ...others] = models.map(loadModelSources);
          [first, ...others].forEach(([source], at) => (inputs[at] = source));
          return [...first, ...others.flat()];
        },
        work: (_, detail) =>
          interruptibly((signal) => compare(inputs, { ...flags, detail, signal })),
        draw: async (shown) => (await import("../report/html/compare-page.js")).comparePage(shown),
      });
      finish(result, json, (shown) => renderComparison(shown, colour));
    });
}
