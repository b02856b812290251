// Back-pressure. A row waits until all that it sends has room, so its guard must know what it would
// send. The guard rehearses the row: it runs the slice of its code that leads to those sends, on
// copies of the state that the slice writes.

import * as build from "../../core/expressions.js";
import type { Block, Expression, Statement, Variable } from "../../core/model.js";
import { baseVariable } from "../../core/places.js";
import { assign, bind, branch } from "../../core/statements.js";
import { BOOLEAN, range, type SimpleType, type Type } from "../../core/types.js";
import { binderOperands, walk, type Node } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { readingState, replaceWithin, valueOf } from "../chip/closure.js";
import type { Envelope, Queue } from "../chip/queue.js";
import { arrayIfNeeded, elementIfNeeded } from "../chip/shape.js";
import { all, either, equal, when } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { isAnyTaken, type Match } from "./dispatch.js";
import type { Observer } from "./frame.js";
import { frameFor, lowerRow, type Code } from "./rows.js";
import type { ChipContext } from "./triggers.js";

/** One receiver's part of a network. */
export interface Destination {
  readonly queue: Queue;
  readonly to: Expression;
}

const UNOBSERVED: Observer = {
  demand: () => [],
  writesFindLatest: false,
  noteFinish: () => [],
  cover: () => [],
};

export const hasBackPressure = ({ chip }: ChipContext): boolean =>
  chip.queues.some(({ depth }) => depth !== undefined);

/** Whether all that some code would send has room, or with `only`, all that it would send there. */
export function wouldFit(
  context: ChipContext,
  span: Span,
  lower: (observer: Observer) => Code,
  only?: Destination,
): Expression {
  if (!hasBackPressure(context)) return build.truth(span, true);
  return new Rehearsal(context, span, lower(UNOBSERVED), only).test();
}

/** The guard of a row, which includes that it has room to send. */
export function canFire(
  context: ChipContext,
  event: Event,
  match: Match,
  only?: Destination,
): Expression {
  const lower = (observer: Observer): Code => {
    const frame = frameFor(context, event, observer);
    const [{ chip, here, access }, { span }] = [context, match.row];
    const isIssue = event.kind === "access" && here && access;
    const issue = isIssue ? chip.cores.issue(span, here.self, event.name, access) : [];
    return { frame, statements: [...issue, ...lowerRow(context, frame, match)] };
  };
  const fits = wouldFit(context, match.row.span, lower, only);
  return fits.kind === "literal" ? match.guard : all(match.row.span, match.guard, fits);
}

export const canAnyFire = (
  context: ChipContext,
  span: Span,
  event: Event,
  matches: readonly Match[],
  only?: Destination,
): Expression =>
  isAnyTaken(
    span,
    matches
      .filter(({ row }) => !row.stalls)
      .map((match) => ({ ...match, guard: canFire(context, event, match, only) })),
  );

class Rehearsal {
  private readonly fits: Variable;
  /** The variables that the slice reads, from the place that has been reached to its end. */
  private readonly needed = new Set<Variable>();
  private readonly written = new Set<Variable>();
  /** How many messages have been sent into each channel so far. */
  private readonly tallies = new Map<string, Variable>();

  constructor(
    private readonly context: ChipContext,
    private readonly span: Span,
    private readonly code: Code,
    private readonly only?: Destination,
  ) {
    this.fits = { role: "local", name: "fits", span, type: BOOLEAN };
  }

  test(): Expression {
    const { span, fits } = this;
    const slice = this.slice(this.code.statements);
    if (slice.length === 0) return build.truth(span, true);
    const copies = new Map(
      [...this.written]
        .filter(({ role }) => role === "state")
        .map((it): [Variable, Variable] => [it, { ...it, role: "local", name: `own_${it.name}` }]),
    );
    const onCopies = replaceWithin(slice, (part) => {
      const copy = part.kind === "variable" && copies.get(part.variable);
      return copy ? valueOf(copy) : undefined;
    });
    const tallies = [...this.tallies.values()];
    const body = [
      assign(span, valueOf(fits), build.truth(span, true)),
      ...tallies.map((tally): Statement => ({ kind: "clear", span, target: valueOf(tally) })),
      ...[...copies].map(([original, copy]) => assign(span, valueOf(copy), valueOf(original))),
      ...onCopies,
    ];
    const locals = this.code.frame.locals.filter((local) => this.needed.has(local));
    return readingState(span, "has_room", fits, body, [...locals, ...tallies, ...copies.values()]);
  }

  private need(...nodes: readonly Node[]): void {
    walk(nodes, (node) => node.kind === "variable" && this.needed.add(node.variable));
  }

  private slice(block: Block): Statement[] {
    return block
      .toReversed()
      .map((statement) => this.keep(statement))
      .reverse()
      .flat();
  }

  private keep(statement: Statement): Statement[] {
    switch (statement.kind) {
      case "invoke": {
        const { queue, envelope } = this.code.frame.sends.get(statement) ?? {};
        return queue?.depth && envelope ? this.claim(queue, queue.depth, envelope) : [];
      }
      case "assign":
      case "clear": {
        const target = baseVariable(statement.target) as Variable;
        if (!this.needed.has(target)) return [];
        this.need(statement);
        this.written.add(target);
        return [statement];
      }
      case "if": {
        const branches = statement.branches.map((it) => ({ ...it, body: this.slice(it.body) }));
        const otherwise = this.slice(statement.otherwise);
        if (otherwise.length === 0 && branches.every(({ body }) => body.length === 0)) return [];
        this.need(...branches.map(({ condition }) => condition));
        return [branch(statement.span, branches, otherwise)];
      }
      case "bind": {
        // A turn may read what an earlier turn has written, so this goes on to a fixed point.
        let [known, body] = [-1, [] as Statement[]];
        while (known < this.needed.size) {
          known = this.needed.size;
          body = this.slice(statement.body);
        }
        this.need(...binderOperands(statement.binder));
        return body.length > 0 ? [bind(statement.span, statement.binder, body)] : [];
      }
      default:
        return [];
    }
  }

  /** Takes a place in a queue for one message, or notes that there is none. */
  private claim(queue: Queue, depth: number, written: Envelope): Statement[] {
    const { span, only, context } = this;
    if (only && only.queue !== queue) return [];
    const envelope = { ...written, to: build.convert(written.to, queue.receiver.id) };
    this.need(envelope.from, envelope.to, ...(envelope.block ? [envelope.block] : []));
    const [zero, one] = [0, 1].map((value) => build.integer(span, value));
    const tally = this.tallyOf(queue, depth, envelope);
    // The message that the row takes has left its queue by then.
    const taken = context.message?.letter?.queue === queue ? context.message : undefined;
    const freed = taken
      ? build.conditional(span, queue.competes(taken, envelope), one, zero)
      : zero;
    const queued = queue.count(span, (message) => queue.competes(message, envelope));
    const [used, room] = [
      build.arithmetic(span, "+", queued, tally),
      build.arithmetic(span, "+", build.integer(span, depth), freed),
    ];
    return when(only ? equal(envelope.to, only.to) : build.truth(span, true), () =>
      either(
        build.order(span, "<", used, room),
        () => [assign(span, tally, build.arithmetic(span, "+", tally, one))],
        () => [assign(span, valueOf(this.fits), build.truth(span, false))],
      ),
    );
  }

  private tallyOf(queue: Queue, depth: number, envelope: Envelope): Expression {
    const indices = queue.channelParts(envelope.from.type).flatMap((part) => envelope[part] ?? []);
    const key = [queue.variable.name, ...indices.map(({ type }) => type.name)].join(" ");
    const type = indices.reduceRight<Type>(
      (element, index) => arrayIfNeeded(index.type as SimpleType, element),
      range(0, depth),
    );
    const tally = this.tallies.get(key) ?? { role: "local", name: "sent", span: this.span, type };
    this.tallies.set(key, tally);
    return indices.reduce(elementIfNeeded, valueOf(tally));
  }
}
