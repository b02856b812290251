// What to say to someone who types a flag of another tool. docs/other-tools.md has the same in full.

type Advice = readonly [flags: RegExp, advice: string];

const ALWAYS_TRACED = "the counter-example is always printed, with what each step changes";
const FINGERPRINTS = "use --store fingerprint";
const NO_VERBOSITY = "progress shows on a terminal, and --json has all the details";

const ADVICE = {
  CMurphi: [
    [/^-ndl$/, "use --deadlock off"],
    [/^-nosym$/, "use --symmetry off"],
    [/^-(sym\d?|permlimit\d*)$/, "symmetry reduction is exact, and on by default"],
    [/^-[mk]\d*$/, "memory grows as it is needed; --memory SIZE bounds it"],
    [/^-loop\d*$/, "use --loop-limit N"],
    [/^-t[vdfan]$/, ALWAYS_TRACED],
    [/^-(v|vbfs|vdfs)$/, "the search is always breadth-first and complete"],
    [/^-s$/, "use the command 'simulate'"],
    [/^-pr$/, "rules that never fire are listed, and --json counts the firings of each"],
    [/^-p[\dn]?$/, NO_VERBOSITY],
    [/^-b$/, "states are always packed"],
    [/^-(c|b\d+)$/, FINGERPRINTS],
  ],
  Rumur: [
    [/^--deadlock-detection$/, "use --deadlock, with the same values"],
    [/^--symmetry-reduction$/, "use --symmetry exact or --symmetry off"],
    [/^-t\d*$/, "use --threads N"],
    [/^(-s|--set-capacity)$/, "memory grows as it is needed; --memory SIZE bounds it"],
    [/^--bound$/, "use --max-depth N; a search that it cuts is incomplete, and no pass"],
    [/^--counterexample-trace$/, ALWAYS_TRACED],
    [/^--max-errors$/, "the first failure ends the search; --skip PROPERTY looks past it"],
    [/^--output-format$/, "use --json"],
    [/^(-o|--output)$/, "there is no verifier to write and compile; leave it out"],
    [/^--colou?r$/, "set NO_COLOR or FORCE_COLOR"],
    [/^--pack-state$/, "states are always packed"],
    [/^(-q|--quiet|--verbose)$/, NO_VERBOSITY],
  ],
  Memorax: [
    [/^(-a|--abstraction)$/, "use --model: tso for sb and pb, pso for hsb, sisd for vips"],
    [/^-k$/, "use --buffer N, which bounds a whole store buffer"],
    [/^--fmin$/, "use --minimal cost or --minimal subset"],
    [/^--fence-cost$/, "use --cost fence=F,ssfence=SS,llfence=LL,syncwr=SW,syncrd=SR"],
    [/^--dismiss-fence$/, "leave the kind out of --cost, or add KIND@LINE=off to it"],
    [/^--(ffbo|fence-full-branch-only)$/, "that is the default; --positions edge is Memorax's"],
    [/^--only-one$/, "use --max-solutions 1"],
    [/^--(rff|cegar|max-refinements)$/, "the search is explicit, and needs no such flag"],
    [/^(-v+|--(very-)*verbose)$/, "witnesses are always printed; 'fence --explain' adds more"],
  ],
  herd7: [
    [/^-(model|cat)$/, "use --model sc, tso, pso, sisd or si; .cat files are not read"],
    [/^-(conf|bell|macros|I)$/, "the primitives are built in; --model chooses the memory model"],
    [/^-unroll$/, "loops are explored to a fixed point, and need no bound"],
    [/^-speedcheck$/, "'reach' checks the condition without listing the states"],
    [/^-(show\w*|view|gv|evince|o)$/, "'reach --html FILE' draws a run that meets the condition"],
    [/^-optace$/, "there are no candidate executions to prune; leave it out"],
  ],
} satisfies Record<string, readonly Advice[]>;

type Tool = keyof typeof ADVICE;

/** Short flags collide, so the command says whose they are likely to be. */
const LIKELY: ReadonlyMap<string, readonly Tool[]> = new Map([
  ["verify", ["CMurphi", "Rumur"]],
  ["reach", ["Memorax", "herd7"]],
  ["fence", ["Memorax", "herd7"]],
  ["litmus", ["herd7"]],
]);

/** Nothing if none of the tools that do this command's job has the flag. */
export function adviceOnFlag(flag: string, command?: string): string | undefined {
  const tools = command === undefined ? (Object.keys(ADVICE) as Tool[]) : LIKELY.get(command);
  const found = (tools ?? []).flatMap((tool) =>
    ADVICE[tool]
      .filter(([flags]) => flags.test(flag.replace(/=.*/s, "")))
      .map(([, advice]) => `for ${tool}'s flag: ${advice}`),
  );
  return found.length > 0 ? found.join("; ") : undefined;
}

export const ADVICE_ON_COMMANDS: ReadonlyMap<string, string> = new Map([
  ["fencins", "Memorax's 'fencins' is 'fence' here"],
  ["dotify", "Memorax's automata are not drawn, but 'reach --html FILE' draws a run"],
]);
