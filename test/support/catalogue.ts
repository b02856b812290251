import { bundledNames, loadModel, readSpecification } from "../../src/api/models.js";
import { protocolChecks } from "../../src/api/testing/protocol.js";

export const PROTOCOLS = bundledNames(".coh");

export const VARIANTS = PROTOCOLS.flatMap((name) =>
  bundledNames(".coh", name).map((variant) => `${name}/${variant}`),
);

export const specOf = (name) => readSpecification(loadModel(name));

/** The property that a model expects to fail by default, if any. */
export const expectedFailure = (name) =>
  protocolChecks(loadModel(name)).find(({ config }) => config === "default").task.failing?.name;
