import { showValue } from "../../program/terms.js";
import { configurationOf } from "../../protocol/present/result.js";
import type { Placement } from "../../result/on-protocol.js";
import type { Driven } from "../drive/drive.js";
import type { Workload } from "../drive/workload.js";

export const placementOf = (
  driven: Driven,
  { program, layout, values, warm }: Workload,
): Placement => ({
  ...configurationOf(driven),
  blocks: layout.map((block) => block.map((cell) => program.cells[cell].name)),
  values: values.map((value) => showValue(program.cells, value)),
  caches: warm ? "warm" : "cold",
});
