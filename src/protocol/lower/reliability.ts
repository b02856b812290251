// The steps that `progress` may count on. Deliveries and events that are not optional are bound to
// come. An access, an eviction or an optional event is luck, unless waiting work demands it.

import { checkRoutine } from "../../core/check.js";
import { call, implies, read, truth } from "../../core/expressions.js";
import type { Expression, Parameter, Routine } from "../../core/model.js";
import { leave } from "../../core/statements.js";
import { BOOLEAN, valueCount, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { isQuiet } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import { all, equal, not, over, some } from "../chip/values.js";
import { ANY_STATE, type Event } from "../spec/table.js";
import { hasRowFor, isAccepted, isAnyOwed, neededAccesses } from "./acceptance.js";
import { clausesOn, isDemanded } from "./steering.js";
import { hasRoom, isOffered, onOccasions, type ChipContext } from "./triggers.js";

/** A test of an access that a core may offer to its cache. */
type AccessTest = (context: ChipContext, event: Event) => Expression;

/** What a row does to its cache's states. An assignment may take any line to any state. */
export interface StateEffect {
  readonly next?: string;
  readonly assigns?: boolean;
}

const coreOf = ({ here }: ChipContext): Expression => here?.self as Expression;

export class Reliability {
  private readonly span: Span;
  private readonly routines = new Map<string, Routine>();

  constructor(private readonly top: ChipContext) {
    this.span = top.definitions.spec.name;
  }

  /** For an event that is no message. Gives nothing if the step is always reliable. */
  of(
    controller: Controller,
    event: Event,
    context: ChipContext,
    effect: StateEffect = {},
  ): Expression | undefined {
    const isOptional = controller.table.controller.events.get(event.name)?.isOptional;
    if (event.kind === "spontaneous" && !isOptional) return undefined;
    const { span } = this;
    const demands =
      event.kind === "eviction"
        ? [this.needsVictim(coreOf(context), context.block as Expression)]
        : event.kind === "access"
          ? [
              isDemanded(context, span, event.name),
              all(
                span,
                this.clearsTheWay(coreOf(context), event),
                not(this.givesUpCopy(context, effect)),
              ),
            ]
          : [];
    return some(span, ...demands, this.isAtRest());
  }

  /**
   * No work is waiting, so any step may follow. `progress` also asks for rows for the accesses that
   * the cores may not issue yet, and it can take new accesses to get there. If the cores may always
   * issue everything, a state at rest is the goal itself, and what follows it does not matter.
   */
  private isAtRest(): Expression {
    const { top, span } = this;
    const isSteered = neededAccesses(top).some(({ name }) =>
      clausesOn(top.definitions.spec, name).some(({ kind }) => kind === "only"),
    );
    if (!isSteered && !top.chip.shape.isDataRaceFree) return truth(span, false);
    return this.shared("at_rest", {}, () =>
      all(
        span,
        isQuiet(span, top.chip),
        not(isAnyOwed(top, span)),
        this.eachOffer((context, event) => isAccepted(context, span, event)),
      ),
    );
  }

  /** Whether an access to another block waits for the line to leave. */
  private needsVictim(self: Expression, block: Expression): Expression {
    const { top, span } = this;
    const { cache, cores, shape } = top.chip;
    if (valueCount(shape.address) === 1) return truth(span, false);
    const args = { core: [self, cache.id], victim: [block, shape.address] } as const;
    return this.shared("needs_victim", args, (core, victim) => {
      const isRival: AccessTest = (context, event) =>
        event.use
          ? all(span, equal(coreOf(context), core), not(equal(context.block as Expression, victim)))
          : truth(span, false);
      const lacksRoom: AccessTest = (context, event) =>
        all(span, isRival(context, event), not(hasRoom(context, span)));
      const hasNoRoomToFinish = onOccasions("exists", top, cache, this.load, (context) => {
        const waiting = cores.accessOf(span, core, context.block);
        return all(
          span,
          waiting.isWaiting,
          equal(waiting.block, context.block as Expression),
          lacksRoom(context, this.load),
        );
      });
      // A miss that is only offered is a new access to all other work. So its eviction comes last,
      // where it cannot end a retry loop, or take away a line that has no row for a hit.
      const hasRow: AccessTest = (context, event) => hasRowFor(context, span, event);
      const isFull = all(span, this.someOffer(lacksRoom), this.eachOffer(hasRow));
      const isFullByItsRows = all(
        span,
        this.someOffer((context, event) =>
          all(
            span,
            isRival(context, event),
            this.isMiss(context, event),
            not(hasRow(context, event)),
          ),
        ),
        this.eachOffer((context, event) =>
          some(span, this.isMiss(context, event), hasRow(context, event)),
        ),
      );
      return some(
        span,
        hasNoRoomToFinish,
        isAnyOwed(top, span, lacksRoom),
        all(span, isQuiet(span, top.chip), some(span, isFull, isFullByItsRows)),
      );
    });
  }

  /**
   * An operation of the protocol's own that no software issues, such as filling a TLB, is what a
   * core does when its access is held back. It does not make up for a cell that has no row at all.
   */
  private clearsTheWay(self: Expression, { name }: Event): Expression {
    const { top, span } = this;
    const { spec } = top.definitions;
    const isOwn = spec.operations.has(name) && !neededAccesses(top).some((it) => it.name === name);
    const isSoftware = clausesOn(spec, name).some(({ kind }) => kind !== "only");
    if (!isOwn || isSoftware) return truth(span, false);
    return this.shared("held_back", { core: [self, top.chip.cache.id] }, (core) =>
      all(
        span,
        isQuiet(span, top.chip),
        this.someOffer((context, event) =>
          all(
            span,
            equal(coreOf(context), core),
            this.hasCell(context, event),
            not(hasRowFor(context, span, event)),
          ),
        ),
      ),
    );
  }

  /** An operation that takes a readable line away, such as a flush, is an eviction by another name. */
  private givesUpCopy(context: ChipContext, { next, assigns }: StateEffect): Expression {
    const { cache, shape } = this.top.chip;
    const readable = cache.table.permitting("read");
    if (assigns) {
      const holds = (block: Expression): Expression => this.isIn({ ...context, block }, readable);
      return over("exists", this.span, shape.address, holds);
    }
    const endsUnreadable = next !== undefined && !readable.includes(next);
    return endsUnreadable && context.block ? this.isIn(context, readable) : truth(this.span, false);
  }

  private get load(): Event {
    return this.top.chip.cache.table.events.get("Load") as Event;
  }

  private isMiss(context: ChipContext, event: Event): Expression {
    const [first] = this.top.chip.cache.table.states;
    return event.use ? this.isIn(context, [first]) : truth(this.span, false);
  }

  private hasCell(context: ChipContext, event: Event): Expression {
    const { table } = this.top.chip.cache;
    const isFilled = (state: string): boolean => table.cell(state, event).length > 0;
    return table.hasStatesOn(event)
      ? this.isIn(context, table.states.filter(isFilled))
      : truth(this.span, isFilled(ANY_STATE));
  }

  private isIn(context: ChipContext, states: readonly string[]): Expression {
    const line = { self: coreOf(context), block: context.block };
    return this.top.chip.cache.isIn(this.span, line, states);
  }

  private someOffer(test: AccessTest): Expression {
    return not(this.eachOffer((context, event) => not(test(context, event))));
  }

  private eachOffer(test: AccessTest): Expression {
    const { top, span } = this;
    const tests = neededAccesses(top).map((event) =>
      onOccasions("forall", top, top.chip.cache, event, (context) =>
        implies(span, isOffered(top, context, event), test(context, event)),
      ),
    );
    return all(span, ...tests);
  }

  /** These tests are large and many rules make them, so each is one routine. */
  private shared(
    name: string,
    args: Readonly<Record<string, readonly [Expression, Type]>>,
    define: (...parameters: Expression[]) => Expression,
  ): Expression {
    const { span } = this;
    let routine = this.routines.get(name);
    if (!routine) {
      const parameters = Object.entries(args).map(([name, [, type]]): Parameter => {
        return { role: "value", name, span, type };
      });
      const value = define(...parameters.map((each) => read(span, each)));
      const body = { locals: [], statements: [leave(span, BOOLEAN, value)] };
      routine = { name, span, parameters, result: BOOLEAN, body };
      checkRoutine(routine);
      this.routines.set(name, routine);
    }
    return call(
      span,
      routine,
      Object.values(args).map(([value]) => value),
    );
  }
}
