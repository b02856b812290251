// The engine's result in terms of transitions, standard properties and assumptions.

import type { CheckTag } from "../../core/model.js";
import type { CheckedResult, Conclusion, PropertyResult } from "../../result/result.js";
import type { TableCell, Coverage } from "../../result/slicc.js";
import { counted, diagnose, InputError, type Diagnostic } from "../../source/diagnostic.js";
import { locate } from "../../source/source.js";
import type { Lowered } from "../lower/model.js";
import { REFUSAL } from "../lower/statements.js";
import { STANDARD, type CellMark, type Standard } from "../system/system.js";
import { isDma, objectsOf } from "../types/symbols.js";

export const reachedIn = ({ properties }: CheckedResult): Set<string> =>
  new Set(
    properties.filter(({ kind, holds }) => kind === "cover" && holds).map(({ name }) => name),
  );

export function presentResult(
  lowered: Lowered,
  result: CheckedResult,
  tag?: CheckTag,
): CheckedResult {
  const { system } = lowered;
  const { protocol, settings, listsMissing } = system.plan;
  const { failure } = result.verdict === "fail" ? result : { failure: undefined };
  if (failure?.location && tag?.property === REFUSAL) {
    const when = `a run gets here in ${counted(failure.trace.steps.length, "step")}`;
    throw new InputError({
      ...failure.location,
      message: `${tag.detail}; ${when}`,
    });
  }
  const reached = reachedIn(result);
  const cuts = system.bounds.marks.filter(({ name }) => reached.has(name));
  const missing = system.cells.filter((cell) => reached.has(cell.name) && !rowOf(cell)).map(cellOf);
  const isWhole = result.complete && cuts.length === 0 && missing.length === 0;
  // Steps that overflow an integer are dropped, which can look like a lack of progress.
  const isDoubtful =
    failure?.kind === "liveness" && cuts.some(({ setting }) => setting === "MAX_INT");
  let conclusion: Conclusion | undefined;
  if (missing.length > 0 && (!failure || isDoubtful)) conclusion = listed(missing);
  else if (isDoubtful || (result.verdict === "pass" && cuts.length > 0)) {
    conclusion = { verdict: "incomplete", limit: "buffer" };
  }
  const concluded = conclusion
    ? { ...result, failure: undefined, limit: undefined, ...conclusion }
    : result;
  return {
    ...concluded,
    warnings: [
      ...result.warnings,
      ...cuts.map(({ span, cause, setting }) =>
        diagnose(span, `steps were cut off where ${cause}; -D ${setting}=N moves that bound`),
      ),
      ...(isWhole ? neverEvicted(lowered, result) : []),
    ],
    complete: result.complete && cuts.length === 0,
    properties: STANDARD.filter((name) => system.checks(name)).map((name) =>
      judge(name, concluded, isWhole),
    ),
    configuration: { protocol: protocol.name.text, name: null, parameters: settings.used },
    assumptions: assumptionsOf(lowered),
    coverage: coverageOf(lowered, reached),
    ...(cuts.length > 0 && { bounds: [...new Set(cuts.map(({ setting }) => setting))] }),
    ...(listsMissing && { missing }),
  };
}

const rowOf = ({ machine, state, event }: CellMark): unknown => machine.table[state][event];

function cellOf({ machine, state, event, span }: CellMark): TableCell {
  const { file, line } = locate(span);
  return {
    machine: machine.name,
    state: machine.states.members[state],
    event: machine.events.members[event],
    file,
    line,
  };
}

/** Like a cover that is missed, it has no one run to show. */
function listed({ length }: readonly TableCell[]): Conclusion {
  const message = `${counted(length, "transition is", "transitions are")} missing; without --list-missing, the nearest gets a trace`;
  return {
    verdict: "fail",
    failure: { kind: "cover", name: "unhandled-message", message, trace: { steps: [] } },
  };
}

function judge(name: Standard, result: CheckedResult, isWhole: boolean): PropertyResult {
  const kind = name === "progress" ? "liveness" : name === "deadlock" ? "deadlock" : "invariant";
  const fails = result.verdict === "fail" && result.failure.name === name;
  return { name, kind, holds: fails ? false : isWhole || null, expected: true };
}

/** A cache whose code the phantom request does not fit would otherwise pass without evictions. */
function neverEvicted({ origins, system }: Lowered, { rules }: CheckedResult): Diagnostic[] {
  // Without phantoms, it is the other blocks that evict.
  if (system.plan.settings.used.PHANTOMS === false && system.values.block.members.length > 1) {
    return [];
  }
  const evicting = [...origins.values()].filter(
    ({ kind }, at) => kind === "eviction" && rules[at].fired > 0,
  );
  return system.controllers.flatMap((controller) =>
    objectsOf(controller.machine, "CacheMemory")
      .filter((cache) => system.plan.usage.isNeeded(cache))
      .filter(
        ({ name }) => !evicting.some((it) => it.controller === controller && it.detail === name),
      )
      .map(({ name, declaration }) =>
        diagnose(
          declaration?.name ?? system.b.span,
          `no block was ever evicted from ${controller.machine.name}.${name}, so the result says nothing of its evictions`,
        ),
      ),
  );
}

function coverageOf({ system, stalls }: Lowered, reached: ReadonlySet<string>): Coverage[] {
  return system.controllers.map(({ machine }) => {
    const cells = system.cells.filter((cell) => {
      const row = cell.machine === machine && machine.table[cell.state][cell.event];
      return row && !stalls.has(row);
    });
    const untaken = cells.filter(({ name }) => !reached.has(name)).map(cellOf);
    return {
      machine: machine.name,
      declared: cells.length,
      taken: cells.length - untaken.length,
      untaken,
    };
  });
}

export function assumptionsOf({ system, asymmetry }: Lowered): string[] {
  const { wiring, settings } = system.plan;
  const buffers = wiring.buffers.filter(
    (it) => it.direction && settings.machines.includes(it.machine),
  );
  const ordered = buffers.filter((it) => wiring.isOrdered(it)).map(({ name }) => name);
  const unordered = buffers.map(({ name }) => name).filter((name) => !ordered.includes(name));
  const list = (names: readonly string[]): string => names.join(", ") || "none";
  const place = asymmetry && locate(asymmetry);
  return [
    `Python configuration: ${wiring.config?.source.name ?? "none"}.`,
    `Ordered buffers: ${list(ordered)}.`,
    `Unordered buffers: ${list(unordered)}.`,
    "A path keeps its order only if the buffers at both of its ends are ordered. A queue within one controller always does.",
    "Each core has one access at a time, each cache has one way, and any delay is possible.",
    "Not modelled: full buffers and TBE tables, atomic, locked and linked accesses, flushes, prefetches, " +
      "reordering inside memory, assertions about times, and a port's code after a z_stall.",
    ...(system.values.block.members.length === 1
      ? ["With one block, a request that needs an eviction is never served; -D BLOCKS=2 serves it."]
      : []),
    ...(settings.machines.some(isDma)
      ? ["DMA moves whole lines; lengths and offsets are not checked."]
      : []),
    ...(place
      ? [`Caches are not permuted, because ${place.file}:${place.line} tells them apart.`]
      : []),
  ];
}
