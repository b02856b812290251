import type { ChalkInstance } from "chalk";
import type { ListResult } from "../result/result.js";
import { stemOf } from "../source/source.js";

export function renderList(
  { protocols, murphi, slicc, programs }: ListResult,
  colour: ChalkInstance,
): string {
  const width = Math.max(
    ...[...protocols, ...murphi, ...slicc, ...programs].map(({ name }) => name.length),
  );
  const entry = ({ name, summary }: ListResult["murphi"][number]): string =>
    `  ${colour.bold(name.padEnd(width))}  ${summary}`;
  const bug = (name: string, path: string): string => colour.dim(`    ${name}/${stemOf(path)}`);
  const lines = [
    "Protocols, each with its seeded bugs:",
    ...protocols.flatMap((protocol) => [
      entry(protocol),
      ...protocol.bugs.map((path) => bug(protocol.name, path)),
    ]),
    "",
    "Murphi models:",
    ...murphi.map(entry),
    "",
    "Protocols in gem5's SLICC:",
    ...slicc.map(entry),
    "",
    "Programs:",
    ...programs.map(entry),
  ];
  return `${lines.join("\n")}\n`;
}
