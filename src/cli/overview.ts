/** Ends `fenceline --help`. Each command's own examples stand beside its flags. */
export const OVERVIEW = `
Examples:
  fenceline verify msi
  fenceline verify msi/lost-write-back --trace bug.trace.json
  fenceline replay bug.trace.json
  fenceline fence dekker

'fenceline COMMAND --help' gives a command's flags and examples.
Exit status: 0 pass, 1 fail, 2 bad input, 3 incomplete, 4 a fault of Fenceline's own.`;
