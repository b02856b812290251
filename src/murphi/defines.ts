import { InputError, unplaced } from "../source/diagnostic.js";
import { Source } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import type { Dialect, MurphiOptions } from "./dialect.js";
import { parseLoneExpression } from "./parse.js";
import type { TopLevelSyntax } from "./syntax.js";

/** Replaces the right-hand sides of top-level constants, which need not make sense themselves. */
export function applyDefines(
  model: readonly TopLevelSyntax[],
  define: NonNullable<MurphiOptions["define"]>,
  dialect: Dialect,
  file: string,
): TopLevelSyntax[] {
  const declared = model.flatMap((part) =>
    part.kind === "const" ? part.names.map(({ text }) => text) : [],
  );
  for (const name of Object.keys(define)) {
    if (declared.includes(name)) continue;
    const known = declared.length > 0 ? `; it has ${declared.slice(0, 12).join(", ")}` : "";
    const hint = didYouMean(name, declared) || known;
    throw new InputError(unplaced(`-D ${name}: the model has no constant '${name}'${hint}`, file));
  }
  return model.flatMap((part): TopLevelSyntax[] => {
    if (part.kind !== "const") return [part];
    return part.names.map((name) => {
      if (!Object.hasOwn(define, name.text)) return { ...part, names: [name] };
      const text = new Source(`-D ${name.text}`, String(define[name.text]));
      return { kind: "const", names: [name], value: parseLoneExpression(text, dialect) };
    });
  });
}
