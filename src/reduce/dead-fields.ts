// Finds the fields that no step and no property can read before they are overwritten. It follows
// all the model's code, into each call, and keeps track of which variants a record can have.

import { isRecursive } from "../core/effects.js";
import { responsesOf, subjectOf } from "../core/fairness.js";
import type { Binder, Block, Body, Expression, ExpressionOf, Model } from "../core/model.js";
import type { Property, Routine, Rule, Statement, StatementOf, Variable } from "../core/model.js";
import { isPlace, stateType } from "../core/places.js";
import { isSimple, typesWithin, type RecordType, type Type } from "../core/types.js";
import { binderOperands, children, isCall, someNode, type Call } from "../core/walk.js";
import { Facts, type Location } from "./facts.js";
import { blankFact, fieldOf, partOf, Places, taggedBy, variantsWith, wholeOf } from "./places.js";
import type { Content } from "./places.js";
import { allFields, allVariants, bit, blankVariant, Liveness, type Bits } from "./variants.js";

/** Calls and loops are followed anew each time, which could take exponentially long. */
const MAX_WORK = 20_000_000;

class TooHard extends Error {}

/** Gives nothing for a model with recursion, or one that takes too long to follow. */
export function findLiveness(model: Model): Liveness | undefined {
  try {
    return new Analysis(model).run();
  } catch (error) {
    if (error instanceof TooHard) return undefined;
    throw error;
  }
}

/** The facts where a test has come out true, and where false. */
type Outcomes = readonly [Facts, Facts];

class Analysis {
  private readonly liveness = new Liveness();
  private readonly places = new Places(this.liveness);
  private readonly state: Location;
  private readonly bound = new Map<Variable, Location>();
  private facts = new Facts();
  /** The facts at each `return` of the present routine or rule. */
  private returns: Facts[] = [];
  private result?: Type;
  private readonly typeNames = new Map<Type, string>();
  private work = 0;

  constructor(private readonly model: Model) {
    this.state = { key: "state", path: "", type: stateType(model) };
    model.variables.forEach((root, at) =>
      this.bound.set(root, { ...fieldOf(this.state, at), root, path: "" }),
    );
  }

  run(): Liveness {
    const { starts, rules, properties } = this.model;
    for (const rule of [...starts, ...rules]) this.followRule(rule);
    for (const property of properties) this.followProperty(property);
    this.liveness.settle();
    return this.liveness;
  }

  private followRule({ binders, guard, reliable, duty, body }: Rule): void {
    this.facts = new Facts();
    binders.forEach((binder) => this.bind(binder));
    [this.facts] = this.test(guard);
    if (reliable) this.use(reliable);
    // Fairness tells two messages apart by all that they hold.
    const subject = responsesOf(this.model).length > 0 ? (duty?.subject ?? []) : [];
    for (const binder of subject) this.observe(subjectOf(binder));
    this.runBody(body);
  }

  private followProperty({ binders, trigger, condition }: Property): void {
    for (const test of trigger ? [trigger, condition] : [condition]) {
      this.facts = new Facts();
      binders.forEach((binder) => this.bind(binder));
      this.use(test);
    }
  }

  private bind(binder: Binder): void {
    if (binder.kind === "alias") {
      this.bound.set(binder.variable, this.locate(binder.variable.target));
      return;
    }
    binderOperands(binder).forEach((operand) => this.use(operand));
    this.declare(binder.variable, { name: this.places.newName() });
  }

  private declare(variable: Variable, content: Content): Location {
    const location = wholeOf(variable, this.places.newName());
    this.bound.set(variable, location);
    this.facts = this.places.write(this.facts, location, content);
    return location;
  }

  /** Evaluates the indices of a place, but does not read it. Any other value gets a place. */
  private locate(expression: Expression): Location {
    switch (expression.kind) {
      case "variable":
        return this.bound.get(expression.variable) as Location;
      case "field":
        return fieldOf(this.locate(expression.record), expression.index);
      case "element": {
        const array = this.locate(expression.array);
        return partOf(array, `[${this.use(expression.index).name}]`, expression.type);
      }
      case "slot": {
        // This fails if the slot is empty.
        const multiset = this.locateAndRead(expression.multiset);
        return partOf(multiset, `[${this.use(expression.slot).name}]`, expression.type);
      }
      default: {
        const { type, span } = expression;
        return this.declare({ role: "local", name: "", type, span }, this.use(expression));
      }
    }
  }

  private locateAndRead(expression: Expression): Location {
    const location = this.locate(expression);
    this.places.read(this.facts, location);
    return location;
  }

  /** Evaluates a value that is copied whole, or is simple. */
  private use(expression: Expression): Content {
    this.spend();
    const { type } = expression;
    const unknown = { name: this.places.newName() };
    switch (expression.kind) {
      case "variable":
      case "field":
      case "element":
      case "slot": {
        const location = this.locateAndRead(expression);
        const fact = type.kind === "record" ? this.facts.about(location) : undefined;
        return { name: this.facts.valueAt(location), fact };
      }
      case "literal":
        return { name: `${expression.value}` };
      case "undefined":
        return type.kind === "record" ? { ...unknown, fact: blankFact(type) } : unknown;
      case "defined":
        return this.use(expression.operand);
      case "convert":
        return this.convert(expression, this.use(expression.operand));
      case "and":
      case "or":
        this.facts = this.meet(this.test(expression));
        return unknown;
      case "conditional": {
        const arms = [expression.then, expression.otherwise];
        const ends = this.test(expression.condition).map((facts, at) => {
          this.facts = facts;
          this.useAs(type, arms[at]);
          return this.facts;
        });
        this.facts = this.meet(ends);
        return unknown;
      }
      case "forall":
      case "exists":
      case "count":
        this.repeat(expression.binder, () => this.use(expression.condition));
        return unknown;
      case "call":
        this.call(expression);
        return unknown;
      default:
        for (const operand of children(expression)) this.observe(operand as Expression);
        return unknown;
    }
  }

  /** The same value always gives the same index. Literals of two enums can have one name, though. */
  private convert({ type, operand }: ExpressionOf<"convert">, { name }: Content): Content {
    return { name: `${name}:${this.nameOfType(operand.type)}>${this.nameOfType(type)}` };
  }

  private nameOfType(type: Type): string {
    if (!this.typeNames.has(type)) this.typeNames.set(type, this.places.newName());
    return this.typeNames.get(type) as string;
  }

  /** Evaluates a value of which every part matters. */
  private observe(expression: Expression): void {
    this.use(expression);
    this.liveness.keepAll(expression.type);
  }

  private useAs(type: Type, expression: Expression): Content {
    const content = this.use(expression);
    return this.isSameType(type, expression.type) ? content : { name: this.places.newName() };
  }

  /** Liveness is kept by type, so nothing is forgotten in a value that passes for another type. */
  private isSameType(wanted: Type, given: Type): boolean {
    if (wanted === given || isSimple(wanted)) return true;
    if (wanted.kind === given.kind && "element" in wanted && "element" in given) {
      return this.isSameType(wanted.element, given.element);
    }
    this.liveness.keepAll(wanted);
    this.liveness.keepAll(given);
    return false;
  }

  private test(test: Expression): Outcomes {
    if (test.kind === "not") return this.test(test.operand).toReversed() as [Facts, Facts];
    if (test.kind === "and" || test.kind === "or") return this.testInTurn(test);
    if (test.kind === "equal" && test.right.kind === "literal") {
      const { value } = test.right;
      return this.testTag(test.left, () => bit(value));
    }
    if (test.kind === "isUndefined") {
      return this.testTag(test.operand, (record) => bit(blankVariant(record)));
    }
    return this.testTag(test, () => bit(1));
  }

  private testInTurn({ kind, operands }: ExpressionOf<"and" | "or">): Outcomes {
    const goesOn = kind === "and" ? 0 : 1;
    const early = operands.map((operand) => {
      const outcomes = this.test(operand);
      this.facts = outcomes[goesOn];
      return outcomes[1 - goesOn];
    });
    const stopped = early.length > 0 ? this.meet(early) : this.facts;
    return kind === "and" ? [this.facts, stopped] : [stopped, this.facts];
  }

  /** Evaluates a value, and if it is a tag, splits by whether that is among the `wanted`. */
  private testTag(value: Expression, wanted: (record: RecordType) => Bits): Outcomes {
    const record = this.useTag(value);
    if (!record) return [this.facts, this.facts];
    const variants = wanted(record.type as RecordType);
    return [this.narrowed(record, variants), this.narrowed(record, ~variants)];
  }

  private useTag(value: Expression): Location | undefined {
    const plain = value.kind === "defined" ? value.operand : value;
    if (!isPlace(plain) || !isSimple(plain.type)) return void this.observe(value);
    return taggedBy(this.locateAndRead(plain));
  }

  private narrowed(record: Location, wanted: Bits): Facts {
    const { variants, fresh } = this.facts.about(record);
    return this.facts.with(record, { variants: variants & wanted, fresh });
  }

  private meet(all: readonly Facts[]): Facts {
    return all.reduce((known, more) => known.meet(more, this.places.newName));
  }

  /** Follows the first turn, and then any later one, knowing nothing of what the turns write. */
  private repeat(binder: Binder | undefined, turn: () => unknown): void {
    const { places, facts: before } = this;
    const once = (): Variable[] => {
      const start = places.written.length;
      if (binder) this.bind(binder);
      turn();
      return places.written.slice(start);
    };
    const written = once();
    const anyTurn = (this.facts = places.unsettle(before, written, this.state));
    if (written.some((root) => root.role === "state" || root.role === "local")) once();
    this.facts = anyTurn;
  }

  private call(call: Call): void {
    const { routine, args } = call;
    if (isRecursive(routine)) throw new TooHard();
    if (call.kind === "call") call.mustKeep?.forEach((variable) => this.keepVariable(variable));
    const passed = routine.parameters.map(({ role, type }, at) =>
      role === "value" ? this.useAs(type, args[at]) : this.locateAs(type, args[at]),
    );
    // An argument may call the same routine, so none is bound until all have been evaluated.
    routine.parameters.forEach((parameter, at) => {
      const argument = passed[at];
      if ("key" in argument) this.bound.set(parameter, argument);
      else this.declare(parameter, argument);
    });
    this.runBody(routine.body, routine);
  }

  private keepVariable(variable: Variable): void {
    this.liveness.keepAll(variable.type);
    this.places.read(new Facts(), this.bound.get(variable) as Location);
  }

  private locateAs(type: Type, argument: Expression): Location {
    const location = this.locate(argument);
    this.isSameType(type, location.type);
    return location;
  }

  private runBody({ locals, statements }: Body, routine?: Routine): void {
    const { returns, result } = this;
    [this.returns, this.result] = [[], routine?.result];
    for (const local of locals) {
      const fact = local.type.kind === "record" ? blankFact(local.type) : undefined;
      this.declare(local, { name: this.places.newName(), fact });
    }
    const ends = this.runBlock(statements) ? [this.facts, ...this.returns] : this.returns;
    if (ends.length > 0) this.facts = this.meet(ends);
    [this.returns, this.result] = [returns, result];
  }

  /** Says whether its end may be reached. That never depends on the facts. */
  private runBlock(block: Block): boolean {
    for (let at = 0; at < block.length; at++) {
      const statement = block[at];
      if (statement.kind === "assign") at += this.assign(statement, block, at + 1);
      else if (!this.execute(statement)) return false;
    }
    return true;
  }

  /**
   * A new tag is often followed by the fields that go with it. Where that changes nothing, they are
   * taken first, so that they count as overwritten. Gives how many statements were taken so.
   */
  private assign({ target, value }: StatementOf<"assign">, block: Block = [], next = 0): number {
    let content = this.useAs(target.type, value);
    const location = this.locate(target);
    const record = taggedBy(location)?.type as RecordType | undefined;
    let taken = 0;
    if (record) {
      content = { ...content, variants: variantsWith(record, value) };
      for (; isBlindTo(block[next + taken], record, location.type); taken++) {
        this.assign(block[next + taken] as StatementOf<"assign">);
      }
    }
    this.facts = this.places.write(this.facts, location, content);
    return taken;
  }

  private execute(statement: Exclude<Statement, { kind: "assign" }>): boolean {
    const { places } = this;
    this.spend();
    switch (statement.kind) {
      case "if":
        return this.runArms([
          ...statement.branches.map(({ condition, body }) => {
            const [holds, fails] = this.test(condition);
            this.facts = fails;
            return { facts: holds, body };
          }),
          { facts: this.facts, body: statement.otherwise },
        ]);
      case "switch":
        return this.runSwitch(statement);
      case "while":
        this.repeat(
          undefined,
          () => this.use(statement.condition) && this.runBlock(statement.body),
        );
        return true;
      case "bind":
        if (statement.binder.kind !== "alias") {
          this.repeat(statement.binder, () => this.runBlock(statement.body));
          return true;
        }
        this.bind(statement.binder);
        return this.runBlock(statement.body);
      case "return":
        if (statement.value) this.useAs(this.result as Type, statement.value);
        this.returns.push(this.facts);
        return false;
      case "clear": {
        const target = this.locate(statement.target);
        const { type } = target;
        const fact =
          type.kind === "record"
            ? { variants: allVariants(type), fresh: allFields(type) }
            : undefined;
        this.facts = places.write(this.facts, target, { name: places.newName(), fact });
        return true;
      }
      case "invoke":
        this.call(statement);
        return true;
      case "add":
      case "remove": {
        const { element } = statement.multiset.type as { element: Type };
        if (statement.kind === "add") this.useAs(element, statement.value);
        const { root, type } = this.locateAndRead(statement.multiset);
        if (statement.kind === "remove") this.use(statement.slot);
        this.facts = places.disturb(this.facts, root as Variable, type);
        return true;
      }
      default:
        for (const operand of children(statement)) this.observe(operand as Expression);
        return !isCertainFailure(statement);
    }
  }

  private runSwitch({ subject, cases, otherwise }: StatementOf<"switch">): boolean {
    const record = this.useTag(subject);
    const labels = cases.flatMap((arm) => arm.labels);
    if (!record || labels.some(({ kind }) => kind !== "literal")) {
      this.repeat(undefined, () => labels.map((label) => this.use(label)));
      const bodies = [...cases.map(({ body }) => body), otherwise];
      return this.runArms(bodies.map((body) => ({ facts: this.facts, body })));
    }
    const among = (some: readonly Expression[]): Bits =>
      some.reduce((all, label) => all | variantsWith(record.type as RecordType, label), 0n);
    return this.runArms([
      ...cases.map((arm) => ({ facts: this.narrowed(record, among(arm.labels)), body: arm.body })),
      { facts: this.narrowed(record, ~among(labels)), body: otherwise },
    ]);
  }

  private runArms(arms: readonly { facts: Facts; body: Block }[]): boolean {
    const ends = arms.flatMap(({ facts, body }) => {
      this.facts = facts;
      return this.runBlock(body) ? [this.facts] : [];
    });
    if (ends.length > 0) this.facts = this.meet(ends);
    return ends.length > 0;
  }

  private spend(): void {
    this.work += 1 + this.facts.size;
    if (this.work > MAX_WORK) throw new TooHard();
  }
}

const isCertainFailure = (statement: Statement): boolean =>
  statement.kind === "check" &&
  statement.condition.kind === "literal" &&
  statement.condition.value === 0;

/** Whether it is an assignment that neither reads nor writes any such tag. */
function isBlindTo(statement: Statement | undefined, record: RecordType, tag: Type): boolean {
  if (statement?.kind !== "assign" || typesWithin(statement.value.type).has(record)) return false;
  if (typesWithin(statement.target.type).has(tag)) return false;
  return !someNode(
    [statement.target, statement.value],
    (node) => isCall(node) || node.kind === "equal" || ("type" in node && node.type === tag),
  );
}
