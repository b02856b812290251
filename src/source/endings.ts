// What a file's name says about its content. Case never matters.

const ENDINGS = {
  protocol: [".coh"],
  murphi: [".m", ".mur", ".murphi"],
  slicc: [".slicc"],
  program: [".sisd", ".rmm", ".litmus"],
  cat: [".cat", ".bell"],
  trace: [".trace", ".json"],
} as const;

export type FileKind = keyof typeof ENDINGS;

/** In lower case, with its dot; or "" if there is none. */
export const endingOf = (path: string): string => /\.\w+$/.exec(path)?.[0].toLowerCase() ?? "";

export function kindOfFile(path: string): FileKind | undefined {
  const ending = endingOf(path);
  return (Object.keys(ENDINGS) as FileKind[]).find((kind) =>
    ENDINGS[kind].some((each) => each === ending),
  );
}

/** For someone who has given a file to the wrong command. */
export const USES: Readonly<Record<FileKind, string>> = {
  protocol: "this is a protocol; 'verify' checks it, and --on runs a program on it",
  murphi: "this is a Murphi model; 'verify' checks it",
  slicc: "this is a gem5 protocol; 'verify' checks it",
  program: "this is a program; 'reach', 'litmus' and 'fence' take those",
  cat: "this is a memory model for herd7, which runs it; Fenceline has its own, by --model",
  trace: "this looks like a trace; 'replay' runs it",
};
