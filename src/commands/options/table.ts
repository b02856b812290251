// An option is stated once, in a table. The flags, the library's types and its checks come from that.

import { InputError, unplaced } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { isRecord, type ValueKind } from "./values.js";

export interface OptionEntry<Value = unknown> {
  readonly value: ValueKind<Value>;
  /** As `--help` shows it. An option without a flag is the library's alone. */
  readonly flag?: string;
  readonly help?: string;
  readonly isRequired?: boolean;
}

/** By the name that the library uses, which is also the flag's in camel case. */
export type OptionTable = Readonly<Record<string, OptionEntry>>;

export type OptionsOf<Table extends OptionTable> = {
  readonly [Name in keyof Table]?: Table[Name] extends OptionEntry<infer Value> ? Value : never;
};

export const option = <Value>(
  value: ValueKind<Value>,
  flag?: string,
  help?: string,
): OptionEntry<Value> => ({ value, flag, help });

export const mandatory = <Value>(entry: OptionEntry<Value>): OptionEntry<Value> => ({
  ...entry,
  isRequired: true,
});

/** The same option, with a help text that suits one command. */
export const withHelp = <Value>(entry: OptionEntry<Value>, help: string): OptionEntry<Value> => ({
  ...entry,
  help,
});

export function refuseCall(message: string): never {
  throw new InputError(unplaced(message));
}

/** An option that is `undefined` counts as left out. */
export function checkOptions(options: unknown, table: OptionTable): void {
  if (!isRecord(options)) refuseCall("the options must be an object");
  const names = Object.keys(table);
  for (const name of Object.keys(options)) {
    if (options[name] === undefined || names.includes(name)) continue;
    const hint = didYouMean(name, names) || `; it takes ${names.join(", ")}`;
    refuseCall(`this call has no option '${name}'${hint}`);
  }
  for (const [name, { value, isRequired }] of Object.entries(table)) {
    if ((options[name] !== undefined || isRequired) && !value.fits(options[name])) {
      refuseCall(`the option '${name}' must be ${value.wanted}`);
    }
  }
}
