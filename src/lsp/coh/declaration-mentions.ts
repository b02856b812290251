// The mentions in declarations, where the place of a name says what kind of thing it is.

import { bindAll } from "../../protocol/check/binders.js";
import { checkAction, checkFunction } from "../../protocol/check/calls.js";
import { checkRow, inCores, scopeOn } from "../../protocol/check/rows.js";
import type { Scope } from "../../protocol/check/scope.js";
import { MEMBERS } from "../../protocol/syntax/parse-controller.js";
import type {
  ActionSyntax,
  ClauseSyntax,
  Declaration,
  FunctionSyntax,
  MemberSyntax,
  Name,
  Removal,
  RowSyntax,
  TableCells,
  TypedName,
} from "../../protocol/syntax/tree.js";
import { CORES } from "./built-ins.js";
import { CodeMentions } from "./code-mentions.js";
import type { MentionList } from "./mentions.js";
import { addRace, triggersIn } from "./script-mentions.js";
import type { Namespace, SymbolKind } from "./symbols.js";
import type { WatchedPass } from "./watched-pass.js";

const MEMBER_WORDS = [...MEMBERS, "optional", "on", "stalls"];

/** By the word after `remove`. All others remove something about a property. */
const REMOVED: Readonly<Record<string, SymbolKind | undefined>> = {
  ...{ message: "message", config: "configuration", bound: "bound" },
  ...{ state: "state", var: "variable" },
};

/** Goes through the declarations of one owner: a controller, the cores, or the top level. */
export class DeclarationMentions {
  private readonly code: CodeMentions;

  constructor(
    private readonly list: MentionList,
    private readonly pass: WatchedPass,
    private readonly owner = "",
  ) {
    this.code = new CodeMentions(list, pass, owner, widestScope(pass, owner));
  }

  private of(kind: SymbolKind, owner?: string): Namespace {
    return this.list.spaces.of(kind, owner);
  }

  add(syntax: Declaration | MemberSyntax | ClauseSyntax): void {
    const { list, code, owner } = this;
    if ("configs" in syntax) code.configurations(syntax.configs);
    switch (syntax.kind) {
      case "param":
      case "const":
        list.declare(syntax.name, this.of("constant"));
        code.type(syntax.type);
        return code.expressions(syntax.value);
      case "enum":
        list.declare(syntax.name, this.of("type"));
        return syntax.members.forEach((it) => list.declare(it, this.of("enum member")));
      case "record":
        list.declare(syntax.name, this.of("type"));
        return this.fields(syntax.fields, this.of("record field", syntax.name.text));
      case "type":
        list.declare(syntax.name, this.of("type"));
        return code.type(syntax.type);
      case "function":
      case "action":
        return this.routine(syntax);
      case "network":
        list.declare(syntax.name, this.of("network"));
        return code.expressions(syntax.capacity, syntax.depth);
      case "message":
        list.declare(syntax.name, this.of("message"));
        list.use(syntax.network, [this.of("network")]);
        return this.fields(syntax.fields, this.of("message field", syntax.name.text));
      case "event":
      case "operation":
        list.declare(syntax.name, this.of(syntax.kind, owner));
        code.type(syntax.result);
        return this.fields(syntax.fields, this.of("access field"));
      case "var":
        list.declare(syntax.name, this.of(owner ? "variable" : "ghost", owner));
        code.type(syntax.type);
        this.states(syntax.keptIn ?? []);
        return code.expressions(syntax.initial);
      case "controller":
        list.declare(syntax.name, this.of("controller"));
        code.expressions(syntax.count);
        return this.members(syntax.name.text, syntax.members);
      case "cores":
        return this.members(CORES, syntax.members);
      case "state":
        return list.declare(syntax.name, this.of("state", owner));
      case "group":
        list.declare(syntax.name, this.of("group", owner));
        return this.states(syntax.states);
      case "row":
        return this.row(syntax);
      case "removeRows":
        return this.cells(syntax);
      case "remove":
        return this.removal(syntax);
      case "only":
      case "must":
      case "before":
      case "after":
        for (const name of syntax.events) list.use(name, [this.of("operation")]);
        return "body" in syntax ? code.block(syntax.body) : code.expressions(syntax.condition);
      case "liveness": {
        list.declare(syntax.name, this.of("property"));
        const { binders, trigger, condition } = syntax;
        const scope = this.pass.hasSeen(trigger) ? undefined : bindAll(code.scope, binders);
        if (scope) for (const each of [trigger, condition]) this.pass.expression(scope, each);
        code.binders(binders);
        return code.expressions(trigger, condition);
      }
      case "invariant":
      case "cover":
      case "claim":
      case "bound":
        list.declare(syntax.name, this.of(syntax.kind === "bound" ? "bound" : "property"));
        return code.expressions(syntax.condition);
      case "waive":
      case "skip":
        list.use(syntax.name, [this.of("property")]);
        return code.expressions(syntax.condition);
      case "require":
      case "trait":
        return code.expressions(syntax.condition);
      case "outstanding":
        return code.expressions(syntax.count);
      case "fairness":
        return list.use(syntax.name, () => [
          ...triggersIn(list),
          this.of("message"),
          this.of("network"),
        ]);
      case "config":
        list.declare(syntax.name, this.of("configuration"));
        for (const { name } of syntax.settings) list.use(name, [this.of("constant")]);
        return code.expressions(...syntax.settings.map(({ value }) => value));
      case "expect":
        return syntax.failing && list.use(syntax.failing, [this.of("property")]);
      case "expectRun":
        return syntax.races.forEach((each) => addRace(list, this.pass.globals.spec, each));
      case "expectProof":
        return;
    }
  }

  private members(owner: string, members: readonly (MemberSyntax | ClauseSyntax)[]): void {
    const inner = new DeclarationMentions(this.list, this.pass, owner);
    for (const member of members) inner.add(member);
  }

  private fields(fields: readonly TypedName[], space: Namespace): void {
    for (const { name, type } of fields) {
      this.list.declare(name, space);
      this.code.type(type);
    }
  }

  private routine(syntax: FunctionSyntax | ActionSyntax): void {
    const { code, pass } = this;
    if (!pass.hasChecked(syntax)) {
      if (syntax.kind === "action") checkAction(code.scope, syntax);
      else checkFunction(code.scope, syntax);
    }
    this.list.declare(syntax.name, this.of(syntax.kind, this.owner));
    code.parameters(syntax.parameters);
    if (syntax.kind === "function") code.type(syntax.result);
    if ("kind" in syntax.body) code.expressions(syntax.body);
    else code.block(syntax.body);
  }

  private states(names: readonly Name[], firstWords?: readonly string[]): void {
    const spaces = [this.of("state", this.owner), this.of("group", this.owner)];
    names.forEach((name, at) => this.list.use(name, spaces, at === 0 ? { words: firstWords } : {}));
  }

  private cells({ states, events }: TableCells, firstWords?: readonly string[]): void {
    this.states(states, firstWords);
    const isCache = this.pass.globals.cache?.name === this.owner;
    const spaces = [this.of("message"), this.of("event", this.owner)];
    for (const name of events) {
      this.list.use(name, isCache ? [...spaces, this.of("operation")] : spaces);
    }
  }

  private row(row: RowSyntax): void {
    const { code, pass } = this;
    const { controller } = code.scope;
    if (controller && !pass.hasSeen(row.body)) {
      checkRow(code.scope, controller, { ...row, removed: [] });
    }
    this.cells(row, MEMBER_WORDS);
    code.binders(row.choices);
    code.expressions(row.condition);
    if (row.next) this.list.use(row.next, [this.of("state", this.owner)]);
    code.block(row.body);
  }

  private removal({ what, name }: Removal): void {
    const role = what === "waive" || what === "skip" ? "use" : "removal";
    this.list.use(name, [this.of(REMOVED[what] ?? "property", this.owner)], { role });
  }
}

/** A scope that sees all that any code of the owner can. */
function widestScope(pass: WatchedPass, owner: string): Scope {
  const { controllers, cache } = pass.globals;
  const controller = owner === CORES ? cache : controllers.get(owner);
  if (!controller) return { ...pass.constantScope, seesChip: true, hasBlock: true, observes: true };
  const scope = scopeOn(pass, controller, "any");
  return owner === CORES ? inCores(scope) : scope;
}
