// What is measured: a file with its settings.

import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const fromUser = (path) => resolve(process.env.INIT_CWD ?? ".", path);

/** `values` are a model's constants, or a program's costs. */
function caseOf(file, settings) {
  const { symmetry = "off", ...values } = Object.fromEntries(
    settings.map((each) => each.split("=")),
  );
  const assignments = Object.entries(values).map((pair) => pair.join("="));
  const name = [join(basename(dirname(file)), basename(file)), ...assignments].join(" ");
  return { name, file, symmetry, values, assignments };
}

/** The files of `PATH` or `PATH@NAME=VALUE,...`. */
export function casesOf(argument, { D: constants = [], symmetry }) {
  const [, written, own] = /^(.*?)(?:@(\w+=[^/@]*))?$/s.exec(argument);
  const path = fromUser(written);
  const files = statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true }).map((name) => join(path, name))
    : [path];
  const known = files.filter((file) => /\.(m|rmm)$/.test(file)).sort();
  if (known.length === 0) throw new Error(`${written} has no .m or .rmm file`);
  return known.map((file) => {
    const shared = file.endsWith(".m") ? [...constants, `symmetry=${symmetry}`] : [];
    return caseOf(file, [...shared, ...(own?.split(",") ?? [])]);
  });
}

const own = (path, ...settings) => caseOf(fromRoot(path), settings);

const LARGE_MODELS = [
  own("models/german.m", "NODES=4"),
  own("models/german.m", "NODES=6", "symmetry=exact"),
  own("models/mi.m", "CACHES=7"),
  own("models/lost-invalidation.m", "CACHES=12", "FIXED=true"),
];

/** By part. */
export const OWN_CASES = {
  search: LARGE_MODELS,
  threads: LARGE_MODELS,
  memory: LARGE_MODELS,
  growth: [own("models/german.m", "NODES=4"), own("models/german.m", "NODES=5")],
  edit: [own("models/german.m"), own("models/mi.m"), own("models/lost-invalidation.m")],
  reach: [own("litmus/splash2/radiosity-fixed.rmm"), own("litmus/splash2/volrend-fixed.rmm")],
  fence: [own("litmus/algorithms/mcslock.rmm"), own("litmus/algorithms/testtas.rmm", "fence=10")],
};
