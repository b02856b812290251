// Checks the types of all code, also of what the model never runs.

import { counted, reject } from "../../source/diagnostic.js";
import { quote, type Name, type Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Program } from "../read.js";
import type { Block, Expression, ExpressionOf, Statement, StatementOf } from "../syntax/tree.js";
import { declareAll } from "./declare.js";
import { memberOf, NULL, Scope, Type, VOID } from "./symbols.js";
import type { MachineType, Protocol, Signature } from "./symbols.js";

/** They print or count, and their arguments are C++ as much as SLICC. */
export const DIAGNOSTICS = ["DPRINTF", "DPRINTFN", "APPEND_TRANSITION_COMMENT"];

export function checkProtocol({ name, declarations }: Program): Protocol {
  const [globals, machines] = declareAll(declarations);
  if (machines.length === 0) reject(name, "this declares no machine, so there is nothing to check");
  const found: Findings = { typeOf: new Map(), callees: new Map() };
  checkScope(found, globals);
  for (const machine of machines) {
    const { scope, entry, tbe } = machine;
    checkScope(found, scope, machine);
    for (const { declaration } of machine.inPorts) {
      new Checker(found, scope, VOID, machine, true).block(declaration.body);
    }
    for (const { name, body } of machine.actions) {
      const address = scope.type({ ...name, text: "Addr" });
      new Checker(found, scope, VOID, machine).block(body, { address, cache_entry: entry, tbe });
    }
  }
  return { name, globals, machines, ...found };
}

interface Findings {
  readonly typeOf: Map<Expression, Type>;
  readonly callees: Map<Expression, Signature>;
}

type Bindings = Readonly<Record<string, Type | undefined>>;

/** The functions of a scope, and the methods of its types. */
function checkScope(found: Findings, scope: Scope, machine?: MachineType): void {
  const check = (outer: Scope, { declaration, parameters, result }: Signature): void => {
    if (!declaration?.body) return;
    const named = declaration.parameters.map(({ name }, at) => [name?.text ?? "", parameters[at]]);
    new Checker(found, outer, result, machine).block(declaration.body, Object.fromEntries(named));
  };
  for (const signature of [...scope.functions.values()].flat()) check(scope, signature);
  for (const { fields, methods } of scope.types.values()) {
    const inside = new Scope(scope);
    fields.forEach((field, name) => inside.values.set(name, field));
    methods.forEach((overloads, name) => inside.functions.set(name, overloads));
    for (const signature of [...methods.values()].flat()) check(inside, signature);
  }
}

const isNumeric = (type: Type): boolean => type.isInteger || type.isTime;

/** As in C++, numbers mix, and an entry passes for its interface and back. */
const fits = (from: Type, to: Type): boolean =>
  from === to ||
  (isNumeric(from) && isNumeric(to)) ||
  (from === NULL && !to.isEnumeration && !isNumeric(to)) ||
  from.base === to ||
  to.base === from ||
  from.name.replace(/Ptr$/, "") === to.name.replace(/Ptr$/, "");

class Checker {
  constructor(
    private readonly found: Findings,
    private scope: Scope,
    private readonly result: Type,
    private readonly machine?: MachineType,
    private readonly isPort = false,
  ) {}

  block(block: Block, bindings: Bindings = {}): void {
    const outer = this.scope;
    this.scope = new Scope(outer);
    for (const [name, type] of Object.entries(bindings)) {
      if (type) this.scope.values.set(name, { name, type });
    }
    for (const statement of block) this.statement(statement);
    this.scope = outer;
  }

  private named(span: Span, text: string): Type {
    return this.scope.type({ ...span, text });
  }

  private expect(expression: Expression, wanted: Type): void {
    const type = this.expression(expression);
    if (fits(type, wanted)) return;
    const { span } = expression;
    reject(span, `expected ${wanted.name}, but '${quote(span)}' has type ${type.name}`);
  }

  private statement(statement: Statement): void {
    const { span } = statement;
    switch (statement.kind) {
      case "local": {
        const [name, type] = [statement.name.text, this.scope.type(statement.type)];
        if (statement.value) this.expect(statement.value, type);
        return void this.scope.values.set(name, { name, type });
      }
      case "assign":
        if (!["name", "field"].includes(statement.target.kind)) {
          reject(statement.target.span, "only a variable or a field can be assigned to");
        }
        return this.expect(statement.value, this.expression(statement.target));
      case "evaluate":
        return void this.expression(statement.value);
      case "if":
        this.expect(statement.condition, this.named(span, "bool"));
        this.block(statement.then);
        return this.block(statement.otherwise);
      case "return":
        return this.expect(statement.value, this.result);
      case "peek":
        return this.messageBlock(statement, "InPort", "in_msg");
      case "enqueue":
      case "defer":
        statement.args.forEach((each) => this.expression(each));
        return this.messageBlock(statement, "OutPort", "out_msg");
      case "resource":
        return statement.args.forEach((each) => this.expression(each));
      default:
        this.port(statement.port, "InPort");
        return this.expect(statement.address, this.named(span, "Addr"));
    }
  }

  private port(name: Name, wanted: string): void {
    if (this.scope.value(name).type.name === wanted) return;
    reject(name, `'${name.text}' is not an ${wanted === "InPort" ? "in_port" : "out_port"}`);
  }

  private messageBlock(
    { port, type, body }: StatementOf<"peek" | "enqueue" | "defer">,
    wanted: string,
    variable: string,
  ): void {
    this.port(port, wanted);
    this.block(body, { [variable]: this.scope.type(type) });
  }

  private expression(expression: Expression): Type {
    const type = this.infer(expression);
    this.found.typeOf.set(expression, type);
    return type;
  }

  private infer(expression: Expression): Type {
    const { span } = expression;
    switch (expression.kind) {
      case "name":
        return this.scope.value(expression.name).type;
      case "number":
        return this.named(span, "int");
      case "boolean":
        return this.named(span, "bool");
      case "string":
        return this.named(span, "std::string");
      case "null":
        return NULL;
      case "member":
        memberOf(this.scope.type(expression.type), expression.member);
        return this.scope.type(expression.type);
      case "new":
        return this.scope.type(expression.type);
      case "cast":
        this.expression(expression.operand);
        return this.scope.type(expression.type);
      case "valid":
        this.expression(expression.operand);
        return this.named(span, "bool");
      case "unary": {
        if (expression.operator !== "!") return this.number(expression.operand);
        this.expect(expression.operand, this.named(span, "bool"));
        return this.named(span, "bool");
      }
      case "binary":
        return this.binary(expression);
      case "field": {
        const { name, fields, base } = this.expression(expression.target);
        const { text } = expression.name;
        const field = fields.get(text) ?? base?.fields.get(text);
        if (field) return field.type;
        const hint = didYouMean(text, fields.keys());
        return reject(expression.name, `${name} has no field '${text}'${hint}`);
      }
      case "method": {
        const { name, methods, base } = this.expression(expression.target);
        const { text } = expression.name;
        const overloads = methods.get(text) ?? base?.methods.get(text);
        if (overloads) return this.resolve(expression, overloads);
        const hint = didYouMean(text, methods.keys());
        return reject(expression.name, `${name} has no method '${text}'${hint}`);
      }
      case "call":
        return this.call(expression);
    }
  }

  private number(operand: Expression): Type {
    const type = this.expression(operand);
    if (isNumeric(type) || type.name === "Addr" || type.name === "bool") return type;
    reject(operand.span, `expected a number, but '${quote(operand.span)}' has type ${type.name}`);
  }

  private binary({ operator, left, right, span }: ExpressionOf<"binary">): Type {
    const bool = this.named(span, "bool");
    if (operator === "&&" || operator === "||") {
      [left, right].forEach((each) => this.expect(each, bool));
    } else if (operator === "==" || operator === "!=") this.expect(right, this.expression(left));
    else {
      const [first, second] = [this.number(left), this.number(right)];
      if (!/^[<>]=?$/.test(operator)) return second.isTime && first.isInteger ? second : first;
    }
    return bool;
  }

  private call(call: ExpressionOf<"call">): Type {
    const { name, args, span } = call;
    if (DIAGNOSTICS.includes(name.text)) return VOID;
    const { machine } = this;
    if (name.text !== "trigger") {
      const overloads = this.scope.overloads(name.text);
      if (overloads.length === 0) this.scope.unknown(name, "function", "functions");
      return this.resolve(call, overloads);
    }
    if (!machine || !this.isPort) reject(span, "only an in_port can trigger an event");
    const wanted = [machine.events, this.named(span, "Addr"), machine.entry, machine.tbe];
    const parameters = wanted.filter((type) => type !== undefined);
    if (args.length !== parameters.length) {
      reject(span, `here 'trigger' takes ${parameters.map((type) => type.name).join(", ")}`);
    }
    args.forEach((each, at) => this.expect(each, parameters[at]));
    return VOID;
  }

  private resolve(call: ExpressionOf<"call" | "method">, overloads: readonly Signature[]): Type {
    const types = call.args.map((each) => this.expression(each));
    const sized = overloads.filter(
      ({ parameters, fewest }) => types.length >= fewest && types.length <= parameters.length,
    );
    const matching = (test: typeof fits): Signature[] =>
      sized.filter(({ parameters }) => types.every((type, at) => test(type, parameters[at])));
    const exact = matching((from, to) => from === to);
    const candidates = exact.length > 0 ? exact : matching(fits);
    const callee = candidates.find(({ declaration }) => declaration?.body) ?? candidates.at(0);
    if (!callee) {
      const given = types.map(({ name }) => name).join(", ");
      const what = sized.length > 0 ? `(${given})` : counted(types.length, "argument");
      reject(call.span, `'${call.name.text}' does not take ${what}`);
    }
    this.found.callees.set(call, callee);
    return callee.result;
  }
}
