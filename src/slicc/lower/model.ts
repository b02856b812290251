// A checked protocol to a core model.

import { checkModel } from "../../core/check.js";
import type { Expression, Model, Property, Rule } from "../../core/model.js";
import type { Scalar } from "../../result/saved-trace.js";
import { InputError, reject, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { RubyConfig } from "../setup/python.js";
import { SEND_EVICTIONS, Settings } from "../setup/settings.js";
import { REQUESTS, Wiring, type OrderOptions } from "../setup/wiring.js";
import type { Purpose } from "../system/bounds.js";
import { Unmodelled } from "../system/build.js";
import { PERMISSION } from "../system/controller.js";
import { TellsApart } from "../system/identities.js";
import { STANDARD, System, type Plan, type Standard } from "../system/system.js";
import { Usage } from "../system/usage.js";
import { hasCore, isDma, objectsOf, type Protocol, type Row } from "../types/symbols.js";
import { PortSteps, type Origin } from "./ports.js";
import { Code } from "./statements.js";
import { Outcome, Transitions } from "./transitions.js";

export interface LowerOptions extends OrderOptions {
  readonly define?: Readonly<Record<string, Scalar>>;
  readonly skip?: readonly string[];
  /** Goes on after a missing transition, so as to list them all. */
  readonly listMissing?: boolean;
  readonly purpose?: Purpose;
}

export interface Lowered {
  readonly model: Model;
  readonly system: System;
  readonly origins: ReadonlyMap<Rule, Origin>;
  /** The rows that only make a message wait. */
  readonly stalls: ReadonlySet<Row>;
  /** Where the protocol tells caches apart, if it does. */
  readonly asymmetry?: Span;
  readonly warnings: readonly Diagnostic[];
}

/** The first lowering only finds out which fields and buffers the protocol needs. */
export function lowerSlicc(
  protocol: Protocol,
  config: RubyConfig | undefined,
  options: LowerOptions,
): Lowered {
  const wiring = new Wiring(protocol, config, options);
  const usage = new Usage();
  const lower = (isSymmetric: boolean, needsTokens: boolean): Lowered => {
    const settings = new Settings(protocol, wiring, options.define);
    checkAgents(protocol, settings);
    const { listMissing: listsMissing = false, purpose = "search" } = options;
    const skipped = skippedOf(protocol, settings, options.skip ?? []);
    const plan = {
      protocol,
      wiring,
      settings,
      usage,
      skipped,
      isSymmetric,
      listsMissing,
      purpose,
      needsTokens,
    };
    try {
      return build(plan);
    } catch (error) {
      if (error instanceof Unmodelled) reject(error.span, error.reason);
      throw error;
    }
  };
  const needsTokens = "MAX_TOKENS" in lower(false, false).system.plan.settings.used;
  usage.finish();
  try {
    return lower(true, needsTokens);
  } catch (error) {
    if (!(error instanceof TellsApart)) throw error;
    return { ...lower(false, needsTokens), asymmetry: error.span };
  }
}

function checkAgents(protocol: Protocol, { machines }: Settings): void {
  for (const machine of machines) {
    const { parameters, inPorts, declaration, name } = machine;
    const sequencers = objectsOf(machine, "Sequencer", "DMASequencer");
    const other = parameters.find(({ type }) => /Coalescer|HTMSequencer/.test(type.name));
    if (other) {
      reject(other.declaration?.type ?? declaration.name, `a ${other.type.name} is not modelled`);
    }
    if (sequencers.length > 1) {
      reject(
        sequencers[1].declaration?.name ?? declaration.name,
        "a second sequencer in one machine is not modelled",
      );
    }
    if (sequencers.length > 0 && !inPorts.some(({ buffer }) => buffer.name === REQUESTS)) {
      reject(declaration.name, `${name} has a sequencer, but no in_port on a buffer '${REQUESTS}'`);
    }
  }
  if (!machines.some((machine) => hasCore(machine) || isDma(machine))) {
    reject(protocol.name, "no machine here has a sequencer, so nothing would ever happen");
  }
}

function skippedOf(protocol: Protocol, settings: Settings, skip: readonly string[]): string[] {
  for (const name of skip) {
    const message =
      name === "unhandled-message"
        ? "gem5 cannot go on after a missing transition; --list-missing lists them all"
        : !STANDARD.includes(name as Standard) &&
          `there is no property '${name}'${didYouMean(name, STANDARD)}`;
    if (message) throw new InputError(unplaced(`--skip: ${message}`, protocol.name.source.name));
  }
  const isSilent = settings.machines.some((machine) =>
    machine.parameters.some((it) => it.name === SEND_EVICTIONS && !settings.parameter(machine, it)),
  );
  return [...new Set([...skip, ...(isSilent ? ["eviction-notice"] : [])])];
}

function build(plan: Plan): Lowered {
  const system = new System(plan);
  const { b, bounds, variables } = system;
  const finish = b.routine("finish", { takes: {} }, () => [
    b.erase(b.read(system.step)),
    bounds.settle(b, variables),
  ]);
  const stalls = new Set<Row>();
  const ports = system.controllers.flatMap((controller) => {
    const code = new Code(system, controller);
    const transitions = new Transitions(code);
    transitions.outcomes.forEach((outcome, row) => outcome <= Outcome.parks && stalls.add(row));
    const { machine } = controller;
    const steps = machine.inPorts.map(
      (port) => new PortSteps(code, transitions, port, system.queueOf(machine, port.buffer.name)),
    );
    const watches = steps.flatMap((each) => each.watchVictims() ?? []);
    for (const each of steps) {
      each.addAll((self) => [...watches.map((it) => b.invoke(it, self)), b.invoke(finish)]);
    }
    return steps;
  });
  const origins = new Map(ports.flatMap(({ rules }) => [...rules]));
  const model = checkModel({
    ...{ span: b.span, variables, starts: [start(system)], rules: [...origins.keys()] },
    properties: propertiesOf(
      system,
      ports.flatMap(({ canMove }) => canMove),
    ),
    marks: [...bounds.marks, ...system.cells],
    failedGuardIsStep: true,
  });
  return { model, system, origins, stalls, warnings: plan.wiring.warnings(plan.settings.machines) };
}

function start(system: System): Rule {
  const { b, values } = system;
  const binder = b.binder(values.value, "value");
  const value = b.read(binder.variable);
  const statements = [
    ...values
      .blocks(b)
      .flatMap((block) => [
        b.set(b.at(system.memory, block), value),
        b.raise(b.at(system.current, block, value)),
      ]),
    ...system.controllers.map((controller) =>
      b.loop(controller.id, (self) =>
        values.initialise(b, controller.part(b, self), controller.machine.variables),
      ),
    ),
  ];
  const body = { locals: [], statements };
  return {
    name: "start",
    span: b.span,
    binders: [binder],
    guard: b.truth(true),
    body,
    priority: 0,
  };
}

function hasSingleWriter(system: System): Expression {
  const { b, values } = system;
  const caches = system.controllers.filter(({ machine }) => hasCore(machine));
  const count = (block: Expression, test: (permission: Expression) => Expression): Expression =>
    caches
      .map((each) =>
        b.quantify("count", each.id, (self) => test(each.part(b, self, "$permission", block))),
      )
      .reduce((sum, each) => b.calculate(sum, "+", each), b.int(0));
  return b.quantify("forall", values.block, (block) =>
    b.or(
      b.order(
        count(block, (it) => b.isSet(it)),
        "<=",
        b.int(1),
      ),
      b.equal(
        count(block, (it) => b.equal(it, b.member(PERMISSION, "write"))),
        b.int(0),
      ),
    ),
  );
}

function propertiesOf(system: System, canMove: readonly Expression[]): Property[] {
  const { b } = system;
  const drained = b.call(system.isDrained());
  const all: [Standard, Property["kind"], Expression][] = [
    ["swmr", "invariant", hasSingleWriter(system)],
    ["deadlock", "invariant", b.or(drained, ...canMove)],
    ["progress", "liveness", drained],
  ];
  return all
    .filter(([name]) => system.checks(name))
    .map(([name, kind, condition]) => ({ name, kind, condition, span: b.span, binders: [] }));
}
