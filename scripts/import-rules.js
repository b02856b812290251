// ESLint rules for imports. Unlike the usual plugins, they also count imports of types, since a
// reader has to follow those too.

import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, relative, resolve, sep } from "node:path";
import ts from "typescript";

const targetOf = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, ".ts"));

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, "utf8"));
    const local = importedFiles.filter(({ fileName }) => fileName.startsWith("."));
    known.set(file, local.map(({ fileName }) => targetOf(file, fileName)).filter(existsSync));
  }
  return known.get(file);
}

/** A shortest chain of imports from one file to another, if there is any. */
function chainBetween(from, to) {
  const chains = new Map(existsSync(from) ? [[from, [from]]] : []);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

/** A rule that reports each import, static or not, for which `objection` gives a message. */
const importRule = (objection) => ({
  meta: { schema: false },
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === "string" && objection(source.value, context);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
});

export const noCycles = importRule((specifier, { filename, cwd }) => {
  const chain = specifier.startsWith(".") && chainBetween(targetOf(filename, specifier), filename);
  const names = chain && chain.map((file) => relative(cwd, file)).join(" -> ");
  return names && `This import closes a cycle: ${names}.`;
});

/** Its options are the `barred` folders of `src/`, and whether the file must run without Node. */
export const layers = importRule(
  (specifier, { filename, cwd, options: [{ barred, isPortable }] }) => {
    if (!specifier.startsWith(".")) {
      return isPortable && isBuiltin(specifier) && "Only node/ and the entry points may use Node.";
    }
    const [folder] = relative(resolve(cwd, "src"), targetOf(filename, specifier)).split(sep);
    return barred.includes(folder) && `This must not import ${folder}/; see docs/architecture.md.`;
  },
);
