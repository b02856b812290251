import type { ExpressionOf } from "../../core/model.js";
import { BOOLEAN, describeValue, type SimpleType } from "../../core/types.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { CheckedProtocol } from "../check/checked.js";
import { hasBuiltInOutstanding, OUTSTANDING } from "../spec/outstanding.js";
import { DEFAULT_CONFIG, type Specification } from "../spec/specification.js";
import { parseLoneExpression } from "../syntax/parse.js";
import type { ConstantSyntax, ExpressionSyntax, Name } from "../syntax/tree.js";
import { constantContext } from "./context.js";
import { LazyDefinitions, type ParameterValues } from "./definitions.js";
import { lowerConstant } from "./expressions.js";
import { judgingMistakes, type LiveMistakes } from "./mistakes.js";

export interface ConfigOptions {
  /** The named configuration to start from. */
  readonly config?: string;
  /** Expressions that replace the values of parameters. */
  readonly define?: Readonly<Record<string, string | number | boolean>>;
}

/** One choice of parameters. It counts as each named configuration that has the same values. */
export class Configuration {
  readonly settings: ParameterValues;
  readonly parameters: Readonly<Record<string, string | number | boolean>>;
  /** The named configuration that it started from. */
  readonly base: string;
  /** The configurations with these very values. There are none if `-D` has made it differ from all. */
  readonly names: readonly string[];
  private readonly spec: Specification;

  constructor(
    private readonly mistakes: LiveMistakes,
    { config = DEFAULT_CONFIG, define = {} }: ConfigOptions,
  ) {
    const { spec, checkSetting } = mistakes.checked;
    this.spec = spec;
    const all = [DEFAULT_CONFIG, ...spec.configs.keys()];
    this.demand("--config", "configuration", config, all);
    this.base = config;
    const given = Object.entries(define).map(([name, value]): [string, ExpressionSyntax] => {
      this.demand(`-D ${name}`, "parameter", name, [...this.declaredParameters().keys()]);
      const syntax = parseLoneExpression(new Source(`-D ${name}`, String(value)));
      checkSetting(spec.constants.get(name) as ConstantSyntax, syntax);
      return [name, syntax];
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
    for (const name of live) this.mistakes.meet(this.mistakes.checked.top, name);
    return (configs.length > 0 ? live.map(({ text }) => text) : [DEFAULT_CONFIG]).some((name) =>
      this.names.includes(name),
    );
  }

  /** Whether its parameters meet a condition. */
  meets(condition: ExpressionSyntax): boolean {
    const context = constantContext(new LazyDefinitions(this.mistakes, this.settings, EVERYTHING));
    return lowerConstant(context, condition).value === 1;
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

  private settingsOf(config: string): ParameterValues {
    const settings = this.spec.configs.get(config)?.settings ?? [];
    return new Map(settings.map(({ name, value }) => [name.text, value]));
  }

  private evaluate(settings: ParameterValues): Configuration["parameters"] {
    const definitions = new LazyDefinitions(this.mistakes, settings, EVERYTHING);
    const entries = [...this.declaredParameters()].map(([name, syntax]) => {
      const constant = definitions.constant(syntax);
      const type = constant.type as SimpleType;
      const { value } = constant as ExpressionOf<"literal">;
      const isBoolean = type === BOOLEAN;
      return [
        name,
        isBoolean ? value === 1 : type.kind === "range" ? value : describeValue(type, value),
      ];
    });
    // Results and saved traces from before OUTSTANDING existed stay as they were.
    const isUnset = ([name, value]: unknown[]): boolean =>
      name === OUTSTANDING && value === 1 && hasBuiltInOutstanding(this.spec);
    return Object.fromEntries(entries.filter((entry) => !isUnset(entry)));
  }
}

/** Works out the parameters without lowering the protocol. */
export const configure = (checked: CheckedProtocol, options: ConfigOptions): Configuration =>
  judgingMistakes(checked, (mistakes) => new Configuration(mistakes, options)).value;

/** Symmetry does not matter when only constants are evaluated, so every identity type is numbered. */
const EVERYTHING = { has: (): boolean => true };
