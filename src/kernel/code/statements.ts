import type { Block, Body, Expression, Statement, StatementOf } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { isSimple, valueCount } from "../../core/types.js";
import { isCall, someNode } from "../../core/walk.js";
import { isSmall } from "../layout.js";
import { addElement, removeElement } from "../multiset.js";
import { PackedPlace, type PlaceUser } from "../place.js";
import { i64, NOTHING, type Code } from "../wasm/code.js";
import { bind, block, jump, jumpIf, seq, sequence, times, variable } from "../wasm/control.js";
import { when, whileTrue } from "../wasm/control.js";
import { compileCall } from "./calls.js";
import { checkedLoop, isChecked } from "./checked-loops.js";
import { spendFuel, Stop, type BodyContext, type Context } from "./context.js";
import {
  evaluator,
  innerLoop,
  occupiedSlot,
  packed,
  place,
  shortCircuit,
  test,
} from "./expressions.js";
import { outlined } from "./outline.js";
import { inBatches, RULE_BUDGET, weightOf, type Batch } from "./weight.js";

/** Each WebAssembly local nests the code one level deeper, so any further ones go in memory. */
const MAX_IN_LOCALS = 64;
/** A heavier body is outlined, which spreads it over several functions. */
const MAX_BODY_WEIGHT = 20_000;
/** A lighter block is not worth a call. */
const MIN_OUTLINED_WEIGHT = 30;
const MAX_ARMS = 2000;

export function compileBody(outer: BodyContext, { locals, statements }: Body): Code {
  const needsOutlining = !outer.frame.isRecursive && weightOf(statements) > MAX_BODY_WEIGHT;
  const context = { ...outer, needsOutlining };
  const inLocals = locals
    .filter((local) => isSmall(local.type) && !context.addressed.has(local))
    .slice(0, needsOutlining ? 0 : MAX_IN_LOCALS);
  const resets = locals
    .filter((local) => !inLocals.includes(local))
    .map((local) => {
      const stored = context.frame.take(local.type);
      context.bindings.set(local, stored);
      return stored.zero();
    });
  const declareFrom = (at: number): Code => {
    if (at === inLocals.length) return compileBlock(context, statements);
    return variable(i64(0), (bits) => {
      context.bindings.set(inLocals[at], new PackedPlace(inLocals[at].type, bits));
      return declareFrom(at + 1);
    });
  };
  return seq(sequence(resets), declareFrom(0));
}

const inPlace = (context: BodyContext, statements: Block): Code =>
  sequence(statements.map((statement) => compileStatement(context, statement)));

function compileBlock(context: BodyContext, statements: Block): Code {
  if (!context.needsOutlining) return inPlace(context, statements);
  const compilePart = ({ items, weight }: Batch<Statement>): Code => {
    if (weight < MIN_OUTLINED_WEIGHT) return inPlace({ ...context, needsOutlining: false }, items);
    // A batch is over the budget only if it is one statement, whose blocks are then outlined too.
    const needsOutlining = weight > RULE_BUDGET;
    return outlined(context, items, (inner) => inPlace({ ...inner, needsOutlining }, items));
  };
  return sequence(inBatches(statements, (each) => weightOf([each])).map(compilePart));
}

function compileStatement(context: BodyContext, statement: Statement): Code {
  switch (statement.kind) {
    case "assign":
      return assign(context, statement.value, [statement.target], (use) =>
        place(context, statement.target, use),
      );
    case "clear":
      return place(context, statement.target, (target) =>
        seq(target.zero(), setFirstValues(target)),
      );
    case "if":
      return compileIf(context, statement);
    case "switch":
      return compileSwitch(context, statement);
    case "while":
      return compileWhile(context, statement);
    case "bind":
      return compileBind(context, statement);
    case "invoke": {
      const { result } = statement.routine;
      const unused = result && !isSmall(result) ? context.frame.take(result) : undefined;
      return compileCall(context, evaluator, statement, unused).drop();
    }
    case "return": {
      const { value } = statement;
      const store = value
        ? assign(context, value, [], (use) => use(context.result as PackedPlace))
        : NOTHING;
      return seq(store, jump(context.returned));
    }
    case "check":
      return jumpIf(test(context, statement.condition).isZero(), context.fault);
    case "assume": {
      const drop = seq(context.unit.stop.set(Stop.dropped), jump(context.stopped));
      return when(test(context, statement.condition).isZero(), drop);
    }
    case "cover":
      return when(test(context, statement.condition), context.unit.markFlag(statement.mark).set(1));
    case "put":
      // Nothing is printed in a search, but the value can still fail or have effects.
      return typeof statement.value === "string"
        ? NOTHING
        : place(context, statement.value, () => NOTHING);
    case "add":
      return withValue(context, statement.value, [statement.multiset], (value) =>
        place(context, statement.multiset, (multiset) =>
          addElement(multiset, value, context.fault),
        ),
      );
    case "remove":
      return occupiedSlot(context, statement, removeElement);
  }
}

function compileBind(context: BodyContext, node: StatementOf<"bind">): Code {
  const { binder, body } = node;
  if (!isChecked(context, node)) {
    return innerLoop(context, binder, body, () => compileBlock(context, body));
  }
  return checkedLoop(context, evaluator, {
    node,
    leave: context.returned,
    result: context.result,
    turn: ({ leave, stopped }) => compileBlock({ ...context, returned: leave, stopped }, body),
  });
}

function assign(
  context: Context,
  value: Expression,
  later: readonly Expression[],
  findTarget: (use: PlaceUser) => Code,
): Code {
  if (value.kind === "undefined") return findTarget((target) => target.zero());
  return withValue(context, value, later, (source) =>
    findTarget((target) => target.copyFrom(source)),
  );
}

/** A value as it is now, whatever the calls in the `later` expressions do to its place. */
function withValue(
  context: Context,
  value: Expression,
  later: readonly Expression[],
  use: PlaceUser,
): Code {
  const { type } = value;
  if (isSmall(type)) {
    return bind(packed(context, value), (bits) => use(new PackedPlace(type, bits)));
  }
  const mayChange = someNode(later, isCall);
  return place(context, value, (source) => {
    if (!mayChange || !isPlace(value)) return use(source);
    const copy = context.frame.take(type);
    return seq(copy.copyFrom(source), use(copy));
  });
}

function setFirstValues(target: PackedPlace): Code {
  const { type } = target;
  if (isSimple(type)) return target.store(i64(1));
  if (type.kind === "record") {
    return sequence(type.fields.map((_, at) => setFirstValues(target.field(at))));
  }
  if (type.kind !== "array") return NOTHING;
  return times(valueCount(type.index), 1, (at) => target.element(at.widen(), setFirstValues));
}

/** Runs the first arm whose test holds. An arm that cannot be reached is not compiled. */
function firstArm(context: BodyContext, arms: Iterable<[Code, Block]>, otherwise: Block): Code {
  return block((done) => {
    const steps: Code[] = [];
    for (const [condition, body] of arms) {
      if (condition.constant === 0n) continue;
      steps.push(when(condition, seq(compileBlock(context, body), jump(done))));
      if (condition.constant !== undefined) return sequence(steps);
    }
    return seq(sequence(steps), compileBlock(context, otherwise));
  });
}

function compileIf(context: BodyContext, statement: StatementOf<"if">): Code {
  const { branches, otherwise } = statement;
  if (context.needsOutlining && branches.length > MAX_ARMS) {
    const [first, rest] = [branches.slice(0, MAX_ARMS), branches.slice(MAX_ARMS)];
    const later: Statement = { ...statement, branches: rest };
    return compileIf(context, { ...statement, branches: first, otherwise: [later] });
  }
  const arms = branches.map(({ condition, body }): [Code, Block] => [
    test(context, condition),
    body,
  ]);
  return firstArm(context, arms, otherwise);
}

function compileSwitch(context: BodyContext, statement: StatementOf<"switch">): Code {
  return bind(packed(context, statement.subject), (subject) => {
    const arms = statement.cases.map(({ labels, body }): [Code, Block] => [
      shortCircuit(
        true,
        labels.map((label) => subject.eq(packed(context, label))),
      ),
      body,
    ]);
    return firstArm(context, arms, statement.otherwise);
  });
}

function compileWhile(
  context: BodyContext,
  { condition, body, limit, span }: StatementOf<"while">,
): Code {
  return variable(i64(0), (turns) =>
    whileTrue(
      test(context, condition),
      turns.increase(),
      jumpIf(turns.gt(limit), context.fault),
      spendFuel(context, span),
      compileBlock(context, body),
    ),
  );
}
