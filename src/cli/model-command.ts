import type { Command } from "commander";
import { definition } from "./values.js";

/** A command that reads one model, with the flags that choose its configuration. */
export const modelCommand = (
  program: Command,
  name: string,
  description: string,
  file = "a .coh or Murphi file",
): Command =>
  program
    .command(name)
    .description(description)
    .argument("<model>", `${file}, a bundled name, or - for standard input`)
    .option("-D, --define <name=value>", "set a parameter or constant; repeatable", definition)
    .option("--config <name>", "start from one of a protocol's named configurations");
