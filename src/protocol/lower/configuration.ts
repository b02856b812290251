import { expectBoolean } from "../../core/expressions.js";
import { describeValue, type SimpleType } from "../../core/types.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { find, type Specification } from "../spec/specification.js";
import { parseLoneExpression } from "../syntax/parse.js";
import type { ConstantSyntax, ExpressionSyntax, Name } from "../syntax/tree.js";
import { constantContext } from "./context.js";
import { LazyDefinitions, type Settings } from "./definitions.js";
import { lowerConstant } from "./expressions.js";

const DEFAULT_CONFIG = "default";

export interface ConfigOptions {
  /** The named configuration to start from. */
  readonly config?: string;
  /** Expressions that replace the values of parameters. */
  readonly define?: Readonly<Record<string, string | number | boolean>>;
}

/** One choice of parameters. It counts as each named configuration that has the same values. */
export class Configuration {
  readonly settings: Settings;
  readonly parameters: Readonly<Record<string, string | number | boolean>>;
  /** The named configuration that it started from. */
  readonly base: string;
  /** Empty if `-D` has made it differ from all. */
  readonly names: readonly string[];

  constructor(
    private readonly spec: Specification,
    { config = DEFAULT_CONFIG, define = {} }: ConfigOptions,
  ) {
    const all = [DEFAULT_CONFIG, ...spec.configs.keys()];
    this.demand("--config", "configuration", config, all);
    this.base = config;
    const given = Object.entries(define).map(([name, value]): [string, ExpressionSyntax] => {
      this.demand(`-D ${name}`, "parameter", name, [...this.declaredParameters().keys()]);
      return [name, parseLoneExpression(new Source(`-D ${name}`, String(value)))];
    });
    this.settings = new Map([...this.settingsOf(config), ...given]);
    this.parameters = this.evaluate(this.settings);
    for (const { name, condition } of spec.requirements.values()) {
      if (!this.meets(condition)) {
        reject(condition.span, `the parameters must be such that ${name.text}`);
      }
    }
    const isSame = (name: string): boolean =>
      JSON.stringify(this.evaluate(this.settingsOf(name))) === JSON.stringify(this.parameters);
    this.names = [...new Set([config, ...all])].filter(isSame);
  }

  /** Whether the configuration or `-D` gives a parameter another value than its own. */
  changes(name: string): boolean {
    return this.settings.has(name) && this.parameters[name] !== this.evaluate(new Map())[name];
  }

  /** Whether it is one of these. An empty list means the default one. */
  isAmong(configs: readonly Name[]): boolean {
    const live = configs.filter((name) => !this.spec.removedMentions.has(name));
    for (const name of live) {
      if (name.text !== DEFAULT_CONFIG) find(this.spec.configs, name, "configuration");
    }
    return (configs.length > 0 ? live.map(({ text }) => text) : [DEFAULT_CONFIG]).some((name) =>
      this.names.includes(name),
    );
  }

  /** Whether its parameters meet a condition. */
  meets(condition: ExpressionSyntax): boolean {
    const context = constantContext(new LazyDefinitions(this.spec, this.settings, EVERYTHING));
    const value = lowerConstant(context, condition);
    expectBoolean(value);
    return value.value === 1;
  }

  private demand(flag: string, what: string, name: string, known: readonly string[]): void {
    if (known.includes(name)) return;
    const hint = didYouMean(name, known) || `; it has ${known.join(", ")}`;
    throw new InputError(
      unplaced(`${flag}: the protocol has no ${what} '${name}'${hint}`, this.spec.name.source.name),
    );
  }

  private declaredParameters(): Map<string, ConstantSyntax> {
    return new Map([...this.spec.constants].filter(([, { kind }]) => kind === "param"));
  }

  private settingsOf(config: string): Settings {
    const settings = this.spec.configs.get(config)?.settings ?? [];
    return new Map(
      settings.map(({ name, value }) => [
        find(this.declaredParameters(), name, "parameter").name.text,
        value,
      ]),
    );
  }

  private evaluate(settings: Settings): Configuration["parameters"] {
    const definitions = new LazyDefinitions(this.spec, settings, EVERYTHING);
    const entries = [...this.declaredParameters()].map(([name, syntax]) => {
      const constant = definitions.constant(syntax);
      const text = describeValue(
        constant.type as SimpleType,
        constant.kind === "literal" ? constant.value : undefined,
      );
      return [name, /^(true|false|-?\d+)$/.test(text) ? JSON.parse(text) : text];
    });
    return Object.fromEntries(entries);
  }
}

/** Only values are wanted here, so every kind can have its numbers from the start. */
const EVERYTHING = { has: (): boolean => true };
