import { checkModel } from "../../core/check.js";
import { read, truth } from "../../core/expressions.js";
import type { Model, Rule } from "../../core/model.js";
import { diagnose, type Diagnostic } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { CheckedProtocol } from "../check/checked.js";
import { distinctQueues, type Chip } from "../chip/chip.js";
import type { Driver, Opening } from "../chip/driver.js";
import { LosesSymmetry } from "../chip/identities.js";
import { elementIfNeeded, type Shape } from "../chip/shape.js";
import { forEach, makeArray, ranging } from "../chip/values.js";
import { lint } from "../spec/lint.js";
import { unusedOutstanding } from "../spec/outstanding.js";
import { unreadParameters } from "../spec/parameters.js";
import type { Specification } from "../spec/specification.js";
import { lowerRefusals, type Refusal } from "./acceptance.js";
import { Activity } from "./activity.js";
import { lowerBounds, type Bounds } from "./bounds.js";
import { buildChip, type Wiring } from "./build-chip.js";
import { Configuration, type ConfigOptions } from "./configuration.js";
import { constantContext } from "./context.js";
import { LazyDefinitions } from "./definitions.js";
import { judgingMistakes, type LiveMistakes } from "./mistakes.js";
import { Obligations } from "./obligations.js";
import { lowerProperties } from "./properties.js";
import { RuleLowering, type Origin } from "./rules.js";
import type { ChipContext } from "./triggers.js";

export interface ProtocolOptions extends ConfigOptions, Wiring {
  readonly skip?: readonly string[];
  /** Leaves out waived properties and the covers of other configurations. */
  readonly essentialsOnly?: boolean;
  /** Adds covers that note which kinds of access finish. */
  readonly watchesActivity?: boolean;
  /** Where `data-value` does not fix what a load returns, makes that a part of the state. */
  readonly showsResults?: boolean;
  readonly driver?: (shape: Shape) => Driver;
}

/** A protocol as a core model, with what is needed to report results in the protocol's terms. */
export interface Protocol {
  readonly spec: Specification;
  readonly configuration: Configuration;
  readonly obligations: Obligations;
  readonly model: Model;
  readonly chip: Chip;
  readonly bounds: Bounds;
  readonly origins: ReadonlyMap<Rule, Origin>;
  /** For lowering further questions about a state, such as why a step is not enabled. */
  readonly top: ChipContext;
  /** Made only to explain a failure of `progress`. */
  refusals(): Refusal[];
  readonly warnings: readonly Diagnostic[];
}

export function lowerProtocol(checked: CheckedProtocol, options: ProtocolOptions = {}): Protocol {
  const { value, warnings } = judgingMistakes(checked, (mistakes) => lowerAll(mistakes, options));
  return { ...value, warnings: [...warnings, ...value.warnings] };
}

function lowerAll(mistakes: LiveMistakes, options: ProtocolOptions): Protocol {
  const { spec, tables } = mistakes.checked;
  const configuration = new Configuration(mistakes, options);
  const obligations = new Obligations(
    spec,
    configuration,
    options.skip ?? [],
    options.essentialsOnly ?? false,
    options.watchesActivity ? new Activity(spec.name) : undefined,
  );
  const warnings = [
    ...lint(spec, [...tables.values()]),
    ...unusedOutstanding(spec),
    ...unreadParameters(spec, (name) => configuration.changes(name)),
  ];
  const numbered = new Set<string>();
  for (;;) {
    try {
      const definitions = new LazyDefinitions(mistakes, configuration.settings, numbered);
      return {
        spec,
        configuration,
        obligations,
        warnings,
        ...lowerModel(definitions, obligations, options),
      };
    } catch (error) {
      if (!(error instanceof LosesSymmetry)) throw error;
      numbered.add(error.name);
      const reason = `symmetry over ${error.name} is not used: the order of this loop's turns may matter`;
      if (error.loop) warnings.push(diagnose(error.loop, reason));
    }
  }
}

function lowerModel(
  definitions: LazyDefinitions,
  obligations: Obligations,
  { driver, essentialsOnly, showsResults = false, ...wiring }: ProtocolOptions,
): Pick<Protocol, "model" | "chip" | "origins" | "top" | "bounds" | "refusals"> {
  definitions.evaluateAll();
  const span = definitions.spec.name;
  const fixesResults = obligations.isChecked("data-value") && !obligations.waived.has("data-value");
  const keepsResults = showsResults && !fixesResults;
  const chip = buildChip(definitions, driver?.(definitions.shape), wiring, keepsResults);
  const top = { ...constantContext(definitions), chip };
  const bounds = lowerBounds(top);
  const { origins } = new RuleLowering(top, obligations, bounds);
  const properties = [
    ...lowerProperties(top, obligations, bounds),
    ...(essentialsOnly ? [] : bounds.covers.values()),
  ];
  const start = startRule(span, chip, definitions);
  const holders = [
    ...chip.controllers,
    ...distinctQueues(chip),
    ...chip.ghosts.values(),
    ...definitions.layouts,
  ];
  const model = checkModel({
    span,
    variables: [...holders.map(({ variable }) => variable), ...chip.cores.variables],
    starts: [start],
    rules: [...origins.keys()],
    properties,
    marks: [...obligations.marks.values()],
    failedGuardIsStep: true,
  });
  return { model, chip, origins, top, bounds, refusals: () => lowerRefusals(top) };
}

/** Every word starts with the same value. That can be any value, which keeps values symmetric. */
function anyOpening(span: Span, shape: Shape): Opening {
  const { binders, value } = ranging(span, "memory", shape.value);
  const memory = makeArray(span, shape.word, () => value, shape.block);
  return { binders, memory: () => memory, statements: [] };
}

function startRule(
  span: Span,
  { shape, controllers, cores, ghosts }: Chip,
  { layouts }: LazyDefinitions,
): Rule {
  const { binders, memory, ...opening } = cores.driver?.opening() ?? anyOpening(span, shape);
  const statements = [
    ...opening.statements,
    ...controllers.flatMap((controller) => controller.start(span, memory)),
    ...cores.start(span, memory),
    ...[...ghosts.values()].flatMap(({ register, variable }) =>
      register.isCommon
        ? register.reset(read(span, variable), memory())
        : forEach(span, shape.address, (block) =>
            register.reset(elementIfNeeded(read(span, variable), block), memory(block)),
          ),
    ),
  ];
  return {
    name: "start",
    span,
    binders,
    guard: truth(span, true),
    // An initial value may be the first to use a layout, so the list is complete only now.
    body: { locals: [], statements: [...layouts.flatMap(({ start }) => start), ...statements] },
    priority: 0,
  };
}
