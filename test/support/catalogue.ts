import { bundledNames, loadModel, readSpecification } from "../../src/commands/inputs/models.js";
import { protocolChecks } from "../../src/commands/testing/protocol.js";
import { PAGES, textOf } from "./manual.js";

export const PROTOCOLS = bundledNames(".coh");

export const VARIANTS = PROTOCOLS.flatMap((name) =>
  bundledNames(".coh", name).map((variant) => `${name}/${variant}`),
);

export const specOf = (name) => readSpecification(loadModel(name));

/** The property that a model expects to fail by default, if any. */
export const expectedFailure = (name) =>
  protocolChecks(loadModel(name)).find(({ config }) => config === "default").task.failing?.name;

/** The text of all the pages. */
export const MANUAL = PAGES.map(textOf).join("\n");

const ROWS = MANUAL.split("\n").filter((line) => line.startsWith("|"));

/** The rows of the manual's tables that have a model in their first cell. */
export const manualRows = (name) =>
  ROWS.filter((row) => row.split("|")[1].includes(`\`${name}\``)).join("\n");
