import { instanceCount } from "../core/check.js";
import type { DeadlockMode, Model, Routine } from "../core/model.js";
import type { OrderChecks } from "../core/order/survey.js";
import type { ScalarsetType } from "../core/types.js";
import { Stop, type Site } from "./code/context.js";
import { FUEL, type MemoryMap } from "./interface.js";
import { Outbox } from "./outbox.js";
import { compileChecks, instancesOf } from "./properties.js";
import { Successors } from "./successors.js";
import { KernelUnit } from "./unit.js";
import { i32, NOTHING, type Code } from "./wasm/code.js";
import { bind, countUp, leave, seq, variable, when } from "./wasm/control.js";
import { at, int, type Address, type MemoryCell } from "./wasm/memory.js";
import { copyWords } from "./wasm/words.js";
import { xxh64 } from "./xxh64.js";

export interface KernelOptions {
  /** The scalarsets to permute; none turns the symmetry reduction off. */
  readonly scalarsets: readonly ScalarsetType[];
  /** The loops that must be shown, as they run, not to depend on the order of those. */
  readonly orderChecks?: OrderChecks;
  readonly deadlock: DeadlockMode;
  /** Runs on every new state, before it is compared with its parent or stored. */
  readonly forget?: Routine;
}

/** All that a thread needs to run a model; it can be posted to a worker. */
export interface KernelImage {
  readonly module: WebAssembly.Module;
  readonly map: MemoryMap;
}

export interface Kernel {
  readonly image: KernelImage;
  /** The module's bytes. Two searches of the same bytes find the same packed states. */
  readonly code: Uint8Array;
  /** Those that `map.exhaustedAt` counts, from 1. */
  readonly sites: readonly Site[];
}

const MAX_IN_BATCH = 256;
const INBOX_BYTES = 32 << 10;
/** A batch returns after this much work, so that time limits and Ctrl-C are noticed. */
const FUEL_PER_CALL = 1 << 22;
const INSTANCES_PER_CALL = 1 << 22;

export function compileKernel(model: Model, options: KernelOptions): Kernel {
  const unit = new KernelUnit(model, options.scalarsets, options.orderChecks);
  const { memory, module, state, words } = unit;
  const outbox = new Outbox(unit);
  const forget = options.forget ? unit.functionFor(options.forget).call() : NOTHING;
  const successors = new Successors(unit, outbox, options.deadlock, forget);
  const batch = takeBatch(unit);
  const prepare = seq(unit.stop.set(Stop.none), unit.fuel.set(FUEL));

  exportExpand(unit, successors, outbox, batch, prepare);
  module.export("start", [], "i32").define(() =>
    seq(
      prepare,
      unit.isStarting.set(1),
      bind(successors.fireStarts.call(), (outcome) => seq(unit.isStarting.set(0), outcome)),
    ),
  );
  module
    .export("normalize", [], "i32")
    .define(() =>
      seq(
        prepare,
        forget,
        unit.sorter.sortWithin(state),
        outbox.canonicalize,
        outbox.representative.pointer,
      ),
    );
  module.export("hash", ["i32"], "i64").define((pointer) => xxh64(at(pointer), words));
  unit.finish();

  const map: MemoryMap = {
    stateBytes: 8 * words,
    state: state.address.offset,
    inbox: batch.inbox.offset,
    batchSize: batch.size,
    outcome: batch.outcome.address.offset,
    goals: batch.goals.offset,
    goalCount: batch.goalCount,
    responses: batch.responses.offset,
    responseCount: batch.responseCount,
    duties: successors.duties?.map,
    shifts: outbox.shifts?.offset ?? 0,
    memberCount: unit.scalarsets.reduce((sum, { size }) => sum + size, 0),
    parentId: outbox.parentId.address.offset,
    outboxMask: outbox.mask.address.offset,
    outboxes: outbox.cursors.offset,
    firings: successors.firings.offset,
    ruleCount: model.rules.length,
    hits: unit.hits.offset,
    hitCount: model.properties.length + model.marks.length,
    exhaustedAt: unit.exhaustedAt.address.offset,
    end: memory.take(0, 64).offset,
  };
  const code = module.encode("private");
  return { image: { module: new WebAssembly.Module(code), map }, code, sites: unit.sites };
}

interface BatchLayout {
  readonly size: number;
  readonly goalCount: number;
  readonly inbox: Address;
  readonly outcome: MemoryCell;
  readonly goals: Address;
  readonly responseCount: number;
  readonly responses: Address;
}

function takeBatch({ memory, model, words }: KernelUnit): BatchLayout {
  const goalCount = instancesOf(model, "liveness").length;
  const responseCount = instancesOf(model, "response").length;
  const size = Math.min(
    MAX_IN_BATCH,
    Math.ceil(INBOX_BYTES / (8 * words + goalCount)),
    Math.ceil(INSTANCES_PER_CALL / instanceCount([...model.rules, ...model.properties])),
  );
  const [inbox, goals] = [8 * words, goalCount].map((bytes) => memory.take(size * bytes, 64));
  const [responses, outcome] = [memory.take(2 * responseCount), int(memory.take(4))];
  return { size, goalCount, responseCount, inbox, goals, responses, outcome };
}

function exportExpand(
  unit: KernelUnit,
  successors: Successors,
  outbox: Outbox,
  batch: BatchLayout,
  prepare: Code,
): void {
  const { module, state, words } = unit;
  const checks = compileChecks(unit, batch.responses);
  const stateAt = (position: Code): Address => batch.inbox.plus(position.mul(8 * words));
  const goalsAt = (position: Code): Code => batch.goals.plus(position.mul(batch.goalCount)).pointer;
  const load = (position: Code): Code =>
    seq(
      prepare,
      copyWords(successors.parent, stateAt(position), words),
      copyWords(state.address, successors.parent, words),
    );
  const expandOne = module.declare("expandOne", ["i32"], "i32").define((position) =>
    seq(
      load(position),
      bind(checks.all.call(goalsAt(position)), (failed) =>
        when(failed, failed, successors.fireRules.call()),
      ),
    ),
  );
  const { follower } = successors;
  if (follower) {
    module
      .export("testGoals", ["i32"], "void")
      .define((position) => seq(load(position), checks.goalsOnly(goalsAt(position))));
    module
      .export("follow", ["i32", "i32", "i32"], "i32")
      .define((position, following, parentId) =>
        seq(
          load(position),
          outbox.parentId.set(parentId),
          follower.during(following, stateAt(position), successors.fireRules.call().drop()),
          i32(FUEL).sub(unit.fuel.narrow()),
        ),
      );
  }
  module.export("expand", ["i32", "i32", "i32", "i32"], "i32").define((from, to, firstId, idStep) =>
    variable(i32(0), (spent) => {
      const step = (position: Code): Code => {
        const { outcome } = batch;
        const isOverdue = unit.fuel.lt(FUEL - FUEL_PER_CALL).or(spent.above(FUEL_PER_CALL));
        return seq(
          outbox.parentId.set(firstId.add(position.mul(idStep))),
          outcome.set(expandOne.call(position)),
          spent.increase(i32(FUEL).sub(unit.fuel.narrow())),
          when(outcome.or(isOverdue), leave(position.add(1))),
        );
      };
      return seq(countUp(from, to, step), to);
    }),
  );
}
