// The steps of a machine. Each is one pass through one `in_port`, up to its first `trigger`.

import type { Binder, Block, Expression, Routine, Rule, Statement } from "../../core/model.js";
import { range, type EnumType, type Type as CoreType } from "../../core/types.js";
import { admit, isKind } from "../externals/sequencers.js";
import { REQUESTS } from "../setup/wiring.js";
import { calls } from "../syntax/tree.js";
import { Build, FLAG, once } from "../system/build.js";
import { ACCESS, type Controller } from "../system/controller.js";
import { SliccFrame, type PortContext } from "../system/frame.js";
import type { Queue } from "../system/queue.js";
import type { System } from "../system/system.js";
import { LINE_BYTES } from "../system/values.js";
import { hasCore, isDma, objectsOf, type Field, type Port } from "../types/symbols.js";
import type { Code } from "./statements.js";
import { OUTCOME, Outcome, type Transitions } from "./transitions.js";

/** The name of the assertion that an eviction has some effect. Its failure is shown as a deadlock. */
export const FUTILE_EVICTION = "deadlock: an eviction never makes room";

/** Where a rule comes from. */
export interface Origin {
  readonly kind: "message" | "timer" | "access" | "eviction";
  readonly controller: Controller;
  readonly port: Port;
  readonly queue?: Queue;
  /** The type of request, or the cache that evicts. */
  readonly detail?: string;
}

/** The members of `RubyRequestType` and `SequencerRequestType` that are issued. */
function requestTypes({ plan }: System, { machine }: Controller): string[] {
  return hasCore(machine) && plan.settings.isOn("IFETCH", true)
    ? ["LD", "IFETCH", "ST"]
    : ["LD", "ST"];
}

interface Step {
  readonly origin: Omit<Origin, "controller" | "port">;
  readonly name: string;
  /** Inside that of the machine. */
  readonly binders: readonly Binder[];
  /** `none` where the step is not enabled. */
  readonly outcome: Expression;
  /** Whether a store would be pending. */
  readonly isStoring: Expression;
  readonly body: Block;
}

export class PortSteps {
  readonly rules = new Map<Rule, Origin>();
  /** For each kind of reliable step, whether one is enabled. */
  readonly canMove: Expression[] = [];
  private readonly b: Build;
  private readonly system: System;
  private readonly controller: Controller;
  private readonly victim: CoreType;
  private readonly self: Expression;
  private readonly selfBinder: Binder;
  /** What each step ends with. */
  private ending: Block = [];

  constructor(
    private readonly code: Code,
    private readonly transitions: Transitions,
    private readonly port: Port,
    private readonly queue: Queue | undefined,
  ) {
    this.system = code.system;
    this.controller = code.controller;
    const { machine, id } = code.controller;
    this.b = new Build(port.declaration.name);
    this.victim = range(0, objectsOf(machine, "CacheMemory").length);
    this.selfBinder = this.b.binder(id, "self");
    this.self = this.b.read(this.selfBinder.variable);
  }

  addAll(ending: (self: Expression) => Block): void {
    const { port, queue } = this;
    this.ending = ending(this.self);
    if (port.buffer.type.name === "TimerTable") this.addTimer();
    if (!queue) return;
    this.addDelivery(queue);
    if (this.takesRequests) this.addAccesses(queue);
    if (this.takesPhantoms) this.addEvictions(queue);
  }

  private get takesPhantoms(): boolean {
    const probes = calls(this.port.declaration.body, "cacheProbe");
    return probes && this.system.plan.settings.isOn("PHANTOMS", true);
  }

  private get takesRequests(): boolean {
    const { machine } = this.controller;
    return this.port.buffer.name === REQUESTS && (hasCore(machine) || isDma(machine));
  }

  /** The machine, the message or the timer's block, and the victim's cache or nothing. */
  private inputs(): Record<string, CoreType> {
    const subject = this.queue?.shape.message ?? this.system.values.block;
    return { self: this.controller.id, subject, victim: this.victim };
  }

  /** A trial gives an outcome. The real code hands the arguments of `trigger` to its caller. */
  private pass(isTrial: boolean): Routine {
    const { b, code, system, controller, port, transitions } = this;
    const inputs = Object.entries(this.inputs()).map((each) => b.parameter(...each));
    const outputs = Object.entries(isTrial ? {} : transitions.triggerTypes()).map(([name, type]) =>
      b.parameter(name, type, true),
    );
    const [self, subject, victim] = inputs.map((each) => b.read(each));
    const probed = b.variable("local", "hasProbed", FLAG);
    const hasProbed = b.read(probed);
    // A phantom is a guess, so it counts only once it has led to the victim.
    const isMoot = b.and(b.isSet(victim), b.isBlank(hasProbed));
    const give = (outcome: Expression): Statement =>
      b.leave(OUTCOME, b.choice(isMoot, b.int(Outcome.none), outcome));
    const stop = isTrial ? () => give(b.int(Outcome.stores)) : undefined;
    const frame = new SliccFrame(system, controller, self, isTrial ? OUTCOME : undefined, stop);
    const trigger: PortContext["trigger"] = (at, args) => {
      if (!isTrial) {
        return frame.emit(
          ...outputs.map((each, it) => at.set(at.read(each), args[it])),
          at.leave(),
        );
      }
      const isOnPhantom = at.and(at.isSet(victim), at.not(system.values.isBlock(at, args[1])));
      const outcome = at.call(transitions.trial(), self, ...args);
      frame.emit(give(at.choice(isOnPhantom, at.int(Outcome.none), outcome)));
    };
    frame.port = { port, subject, victim, hasProbed, isMoot, trigger };
    const statements = [
      ...code.block(frame, port.declaration.body),
      ...(isTrial
        ? [give(b.choice(b.isSet(victim), b.int(Outcome.none), b.int(Outcome.holds)))]
        : []),
    ];
    return b.define({
      name: `${controller.machine.name} ${isTrial ? "try" : "poll"} ${port.name}`,
      parameters: [...inputs, ...outputs],
      result: frame.result,
      body: { locals: [probed, ...frame.locals], statements },
    });
  }

  private readonly trial = once(() => this.pass(true));

  private readonly real = once((): Routine => {
    const { b, system, controller, port, transitions } = this;
    const shape = { takes: this.inputs(), locals: transitions.triggerTypes() };
    return b.routine(
      `${controller.machine.name} ${port.name}`,
      shape,
      (self, subject, victim, ...args) => {
        const [event, address] = args;
        const isOwn = this.takesRequests
          ? b.and(b.isBlank(victim), b.equal(controller.part(b, self, "$access", "block"), address))
          : b.truth(false);
        return [
          b.set(system.inStep(b, "rank"), b.int(port.rank)),
          b.invoke(this.pass(false), self, subject, victim, ...args),
          b.when(b.isSet(event), b.invoke(transitions.real(), self, ...args, isOwn)),
        ];
      },
    );
  });

  private try(self: Expression, subject: Expression, victim?: Expression): Expression {
    return this.b.call(this.trial(), self, subject, victim ?? this.b.nothing(this.victim));
  }

  private run(subject: Expression): Statement {
    return this.b.invoke(this.real(), this.self, subject, this.b.nothing(this.victim));
  }

  private hasStorePending(): Expression {
    const { b, controller } = this;
    if (!hasCore(controller.machine)) return b.truth(false);
    return isKind(b, controller.part(b, this.self, "$access"), "store");
  }

  /** A store's value is chosen when it is performed, by a second rule, which saves many states. */
  private add(
    { origin, name, binders, outcome, isStoring, body }: Step,
    precondition: Expression,
  ): void {
    const { b, system, controller, port } = this;
    const isReliable = origin.kind === "message" || origin.kind === "timer";
    const addRule = (test: Expression, more: readonly Binder[], before: Block): void => {
      const statements = [...before, ...body, ...this.ending];
      const rule: Rule = {
        ...{ name: `${controller.machine.name} ${name}`, span: b.span, priority: 0 },
        binders: [this.selfBinder, ...binders, ...more],
        guard: b.and(precondition, test),
        body: { locals: [], statements },
        reliable: isReliable ? undefined : b.truth(false),
      };
      this.rules.set(rule, { ...origin, controller, port });
    };
    const isEnabled = b.order(outcome, ">", b.int(Outcome.none));
    if (isStoring.kind === "literal" && !isStoring.value) return addRule(isEnabled, [], []);
    // One call tells whether it is neither `none` nor `stores`.
    const isPlain = b.order(b.calculate(outcome, "%", b.int(Outcome.stores)), ">", b.int(0));
    addRule(b.choice(isStoring, isPlain, isEnabled), [], []);
    const value = b.binder(system.values.value, "value");
    addRule(
      b.and(isStoring, b.equal(outcome, b.int(Outcome.stores))),
      [value],
      [b.set(system.inStep(b, "value"), b.read(value.variable))],
    );
  }

  /** A function that gives what the port would do, or `none` if `matters` says that it is nothing. */
  private judge(
    name: string,
    takes: Record<string, CoreType>,
    judged: (self: Expression, subject: Expression) => Expression,
    matters: (outcome: Expression, self: Expression, subject: Expression) => Expression,
  ): Routine {
    const { b, controller } = this;
    const shape = {
      takes: { self: controller.id, ...takes },
      locals: { outcome: OUTCOME },
      result: OUTCOME,
    };
    return b.routine(`${controller.machine.name} ${name}`, shape, (self, subject, outcome) => [
      b.set(outcome, judged(self, subject)),
      b.leave(OUTCOME, b.choice(matters(outcome, self, subject), outcome, b.int(Outcome.none))),
    ]);
  }

  private isAtLeast(outcome: Expression, least: number): Expression {
    return this.b.order(outcome, ">=", this.b.int(least));
  }

  private addTimer(): void {
    const { b, controller, port, self, system } = this;
    const judge = this.judge(
      `judge ${port.name}`,
      { block: system.values.block },
      (each, block) => this.try(each, block),
      (outcome) => this.isAtLeast(outcome, Outcome.recycles),
    );
    const isSet = (each: Expression, block: Expression): Expression =>
      b.isSet(controller.part(b, each, port.buffer.name, block));
    const binder = b.binder(system.values.block, "block");
    const block = b.read(binder.variable);
    const step = {
      origin: { kind: "timer" } as const,
      name: port.name,
      binders: [binder],
      body: [this.run(block)],
    };
    this.add(
      { ...step, outcome: b.call(judge, self, block), isStoring: this.hasStorePending() },
      isSet(self, block),
    );
    this.canMove.push(
      b.quantify("exists", controller.id, (each) =>
        b.quantify("exists", system.values.block, (it) =>
          b.and(isSet(each, it), this.isAtLeast(b.call(judge, each, it), Outcome.holds)),
        ),
      ),
    );
  }

  private addDelivery(queue: Queue): void {
    const { b, port, self } = this;
    const is = (outcome: Expression, wanted: number): Expression => b.equal(outcome, b.int(wanted));
    const canBePassed = b.truth(!this.takesRequests);
    const judge = this.judge(
      `judge ${port.name}`,
      { letter: queue.letter },
      (each, letter) =>
        b.choice(
          queue.isNext(each, letter),
          this.try(each, b.at(letter, "message")),
          b.int(Outcome.none),
        ),
      // A stalled message moves only when it becomes the head, and a recycled one when it loses its turn.
      (outcome, _, letter) =>
        b.or(
          this.isAtLeast(outcome, Outcome.parks),
          b.and(is(outcome, Outcome.holds), queue.isAt(letter, "sent")),
          b.and(is(outcome, Outcome.recycles), canBePassed, b.isSet(b.at(letter, "turn"))),
        ),
    );
    const slot = b.binder(queue.all, "letter");
    const letter = b.at(queue.all, b.read(slot.variable));
    const step = {
      origin: { kind: "message", queue } as const,
      ...{ name: port.name, binders: [slot], isStoring: this.hasStorePending() },
      outcome: b.call(judge, self, letter),
      body: [queue.arrive(self, letter), this.run(b.at(letter, "message"))],
    };
    this.add(step, b.equal(b.at(letter, "to"), self));
    this.canMove.push(
      b.quantify("exists", queue.all, (each) => {
        const other = b.at(queue.all, each);
        return this.isAtLeast(b.call(judge, b.at(other, "to"), other), Outcome.holds);
      }),
    );
  }

  /** A function that makes a message with these fields, and defaults in the others. */
  private maker(
    name: string,
    takes: Record<string, CoreType>,
    fields: (...given: Expression[]) => Record<string, Expression | string>,
  ): Routine {
    const { b, port, system, controller } = this;
    const type = system.values.message(port.message);
    const shape = { takes, locals: { message: type }, result: type };
    return b.routine(`${controller.machine.name} ${name}`, shape, (...given) => {
      const message = given[given.length - 1];
      return [
        ...system.values.initialise(b, message, port.message.fields.values()),
        ...system.values.fill(b, message, fields(...given)),
        b.leave(type, message),
      ];
    });
  }

  /** An access is issued in the same step as its first pass through the port. */
  private addAccesses(queue: Queue): void {
    const { b, system, controller, self } = this;
    const { values, plan } = system;
    const isCore = hasCore(controller.machine);
    plan.usage.note(queue.shape.buffer);
    const makers = requestTypes(system, controller).map((type) => {
      const takes = { block: values.block, data: values.data };
      const make = this.maker(`make ${type}`, takes, (address, DataBlk) => ({
        ...{ LineAddress: address, PhysicalAddress: address, Type: type, DataBlk },
        Len: b.int(LINE_BYTES),
      }));
      return { type, make };
    });
    const [first] = values.blocks(b);
    const load = b.call(makers[0].make, first, b.literal(values.data, 0));
    // A request that would only wait may as well be issued later. It shows whether it waits for ever
    // once all else has drained, and whether it misses its wake-up as well as a parked load does.
    const matters = (outcome: Expression, each: Expression, request: Expression): Expression => {
      const parks = (it: Expression): Expression => b.equal(it, b.int(Outcome.parks));
      const hasDeputy =
        values.block.members.length === 1
          ? b.and(b.not(b.equal(request, load)), parks(this.try(each, load)))
          : b.truth(false);
      const isWork = b.or(this.isAtLeast(outcome, Outcome.acts), b.call(system.isDrained()));
      return b.choice(parks(outcome), b.not(hasDeputy), isWork);
    };
    const judge = this.judge(
      "judge access",
      { request: queue.shape.message },
      (each, request) => this.try(each, request),
      matters,
    );
    const access = controller.part(b, self, "$access");
    const isFree = b.and(
      b.isBlank(b.at(access, "kind")),
      b.not(system.bounds.wasCut(b)),
      b.not(queue.some(self, () => b.truth(true))),
    );
    for (const { type, make } of makers) {
      const carries = !isCore && type === "ST";
      const binders = [
        b.binder(values.block, "block"),
        ...(carries ? [b.binder(values.value, "value")] : []),
      ];
      const [block, value] = binders.map(({ variable }) => b.read(variable));
      const request = b.call(make, block, carries ? value : b.literal(values.data, 0));
      const body = [
        b.set(b.at(access, "kind"), b.member(ACCESS, type === "ST" ? "store" : "load")),
        b.set(b.at(access, "block"), block),
        ...(type === "ST" ? [] : [b.set(b.at(access, "allowed"), b.at(system.current, block))]),
        ...(carries
          ? [b.set(b.at(access, "value"), value), ...admit(system, b, block, value)]
          : []),
        b.invoke(queue.insert("arrived"), self, request),
        this.run(request),
      ];
      const step = {
        origin: { kind: "access", queue, detail: type } as const,
        name: `issues ${type}`,
        binders,
        body,
      };
      this.add(
        {
          ...step,
          outcome: b.call(judge, self, request),
          isStoring: b.truth(isCore && type === "ST"),
        },
        isFree,
      );
    }
  }

  /** The field that tells the kinds of message apart. */
  private kindField(): Field | undefined {
    const { fields } = this.port.message;
    const enumerated = [...fields.values()].filter(({ type }) => type.isEnumeration);
    return enumerated.find(({ name }) => name === "Type") ?? enumerated.at(0);
  }

  /**
   * Runs the port on a phantom. If nothing else is going on and nothing comes of it, a real request
   * would meet the same victim in the same state for ever.
   */
  private eviction(queue: Queue): Routine {
    const { b, system, controller, port } = this;
    const shape = {
      takes: this.inputs(),
      locals: { wasDrained: FLAG, before: controller.part(b, this.self).type },
    };
    const name = `${controller.machine.name} evict through ${port.name}`;
    return b.routine(name, shape, (self, phantom, victim, wasDrained, before) => {
      const [own, isDrained] = [controller.part(b, self), b.call(system.isDrained())];
      const goesOn = b.not(system.bounds.wasCut(b));
      const run = [
        b.invoke(queue.insert("phantom"), self, phantom),
        b.when(goesOn, b.invoke(this.real(), self, phantom, victim)),
        queue.dropPhantom(self),
      ];
      if (!system.checks("deadlock")) return run;
      const isFutile = b.and(b.isSet(wasDrained), goesOn, b.equal(own, before), isDrained);
      return [
        b.when(isDrained, [b.raise(wasDrained), b.set(before, own)]),
        ...run,
        b.assert(b.not(isFutile), FUTILE_EVICTION),
      ];
    });
  }

  /** The kinds of phantom, and the function that makes one. */
  private readonly phantoms = once((): { kinds: EnumType; make: Routine } => {
    const { b, system, controller, port } = this;
    const field = this.kindField();
    const members = this.takesRequests
      ? requestTypes(system, controller)
      : (field?.type.members ?? ["any"]);
    const kinds: EnumType = {
      kind: "enum",
      name: `${controller.machine.name} ${port.name} phantom`,
      members,
    };
    const make = this.maker(`make phantom for ${port.name}`, { kind: kinds }, (kind) => {
      if (!field) return {};
      const named = (name: string): Expression =>
        b.member(system.values.enumeration(field.type), name);
      const value = members.reduce(
        (rest, name) => b.choice(b.equal(kind, b.member(kinds, name)), named(name), rest),
        named(members[0]),
      );
      return { [field.name]: value };
    });
    return { kinds, make };
  });

  private isOccupied(self: Expression, cache: Field): Expression {
    const { b, system, controller } = this;
    return b.or(...system.values.blocks(b).map((it) => controller.holds(b, self, cache, it)));
  }

  /**
   * Gives the routine that notes, after a step, whether a second request of the core would now be
   * parked behind a victim. To take it that one always is, and not only may be, adds no branches.
   */
  watchVictims(): Routine | undefined {
    const { b, controller, port } = this;
    if (port !== controller.parksRequests || !this.takesPhantoms) return undefined;
    const { kinds, make } = this.phantoms();
    const name = `${controller.machine.name} watch victims`;
    return b.routine(name, { takes: { self: controller.id } }, (self) => {
      const isOwed = controller.part(b, self, "$isOwedWakeUp");
      const parks = objectsOf(controller.machine, "CacheMemory").map((cache, at) =>
        b.and(
          this.isOccupied(self, cache),
          b.quantify("exists", kinds, (kind) =>
            b.equal(this.try(self, b.call(make, kind), b.int(at)), b.int(Outcome.parks)),
          ),
        ),
      );
      return [b.when(b.and(b.isBlank(isOwed), b.or(...parks)), b.raise(isOwed))];
    });
  }

  /** A phantom request for another address makes the protocol's own code evict a cache's block. */
  private addEvictions(queue: Queue): void {
    const { b, system, controller, self, port } = this;
    const { kinds, make } = this.phantoms();
    // No message passes the head of a buffer. A core's request may have been recycled, though.
    const isOpen = this.takesRequests
      ? b.truth(true)
      : b.not(queue.some(self, (letter) => queue.isAt(letter, "arrived")));
    const evict = this.eviction(queue);
    objectsOf(controller.machine, "CacheMemory").forEach((cache, at) => {
      const binder = b.binder(kinds, "phantom");
      const [phantom, victim] = [b.call(make, b.read(binder.variable)), b.int(at)];
      const name = `evicts from ${cache.name} through ${port.name}`;
      const judge = this.judge(
        `judge ${name}`,
        { phantom: queue.shape.message },
        (each, message) => this.try(each, message, victim),
        (outcome) =>
          b.or(
            this.isAtLeast(outcome, Outcome.acts),
            b.and(this.isAtLeast(outcome, Outcome.holds), b.call(system.isDrained())),
          ),
      );
      const body = [b.invoke(evict, self, phantom, victim)];
      const step = {
        origin: { kind: "eviction", queue, detail: cache.name } as const,
        name,
        binders: [binder],
        body,
      };
      this.add(
        { ...step, outcome: b.call(judge, self, phantom), isStoring: this.hasStorePending() },
        b.and(this.isOccupied(self, cache), isOpen),
      );
    });
  }
}
