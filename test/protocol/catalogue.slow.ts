import { expect, test } from "vitest";
import { verify } from "../../src/api/verify.js";
import { coversInRows } from "../../src/protocol/spec/table.js";
import { expectedFailure, PROTOCOLS, specOf, VARIANTS } from "../support/catalogue.js";

const correct = [...PROTOCOLS, ...VARIANTS.filter((name) => !expectedFailure(name))];

test.each(correct)(
  "%s passes in every configuration, which together reach every cover",
  async (name) => {
    const spec = specOf(name);
    const missed = new Set(
      [...spec.properties.values(), ...coversInRows(spec)]
        .filter(({ kind }) => kind === "cover")
        .map((cover) => cover.name.text),
    );
    for (const config of ["default", ...spec.configs.keys()]) {
      const result = await verify(name, { config });
      expect(result, config).toMatchObject({ verdict: "pass", warnings: [] });
      for (const property of result.properties) missed.delete(property.name);
    }
    expect([...missed]).toEqual([]);
  },
  900_000,
);
