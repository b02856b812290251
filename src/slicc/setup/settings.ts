// The numbers of machines, the bounds, and the machines' own parameters.

import type { Scalar } from "../../result/saved-trace.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { quote } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { hasCore, isDma, type Field, type MachineType, type Protocol } from "../types/symbols.js";
import type { Wiring } from "./wiring.js";

export const MAX_MACHINES = 64;

/** The least and the greatest value of each. */
const BOUNDS = {
  BLOCKS: [1, 8],
  VALUES: [1, 8],
  COPIES: [1, 64],
  QUEUE: [1, 1024],
  MAX_INT: [1, 1 << 20],
  MAX_TOKENS: [1, 1 << 20],
} as const;
const SWITCHES = ["L2_PER_CORE", "IFETCH", "PHANTOMS"] as const;

/** gem5's configurations give this to every first-level cache. */
export const SEND_EVICTIONS = "send_evictions";

export const isSettable = ({ type }: Field): boolean => type.name === "bool" || type.isInteger;

/** A default is Python, so it may be a string. Only constants are understood, and mix as in C++. */
function defaultOf({ name, type, declaration }: Field): number | boolean | undefined {
  if (name === SEND_EVICTIONS) return true;
  const text = declaration?.value && quote(declaration.value.span).replace(/["'\s]/g, "");
  const [, digits, word] = /^(?:(-?\d{1,9})|(true|false))$/i.exec(text ?? "") ?? [];
  if (!digits && !word) return undefined;
  const number = word ? Number(word.toLowerCase() === "true") : Number(digits);
  return type.isInteger ? number : number !== 0;
}

export class Settings {
  /** Every value that the model has used, and so all that its result depends on. */
  readonly used: Record<string, Scalar> = {};
  readonly machines: readonly MachineType[];
  private readonly counts = new Map<MachineType, number>();

  constructor(
    private readonly protocol: Protocol,
    wiring: Wiring,
    private readonly define: Readonly<Record<string, Scalar>> = {},
  ) {
    const known = [
      ...protocol.machines.map(({ name }) => name),
      ...Object.keys(BOUNDS),
      ...SWITCHES,
    ];
    for (const machine of protocol.machines) {
      for (const parameter of machine.parameters.filter(isSettable)) {
        known.push(parameter.name, `${machine.name}.${parameter.name}`);
        this.given(machine, parameter);
      }
    }
    for (const name of Object.keys(define).filter((each) => !known.includes(each))) {
      this.refuse(name, `there is no such machine or parameter${didYouMean(name, known)}`);
    }
    for (const machine of protocol.machines) this.countUp(machine, wiring);
    this.machines = protocol.machines.filter((machine) => this.count(machine) > 0);
    for (const name of Object.keys(define)) {
      if (name in BOUNDS) this.bound(name as keyof typeof BOUNDS, 0);
    }
    for (const name of SWITCHES.filter((each) => each in define)) this.isOn(name, false);
  }

  private refuse(name: string, message: string): never {
    throw new InputError(unplaced(`-D ${name}: ${message}`, this.protocol.name.source.name));
  }

  private number(name: string, value: Scalar, low: number, high: number): number {
    const number = /^[-+]?\d+$/.test(String(value)) ? Number(value) : NaN;
    if (number >= low && number <= high) return number;
    this.refuse(name, `expected a whole number from ${low} to ${high}, not '${value}'`);
  }

  private truth(name: string, value: Scalar): boolean {
    const text = String(value).toLowerCase();
    if (text === "true" || text === "false") return text === "true";
    this.refuse(name, `expected true or false, not '${value}'`);
  }

  /** Controllers that share a buffer come in pairs. */
  private countUp(machine: MachineType, wiring: Wiring): void {
    const partners = wiring.buffers
      .filter((buffer) => buffer.machine === machine)
      .flatMap((buffer) => wiring.partnerOf(buffer)?.machine ?? []);
    const group = [machine, ...partners];
    const stated = group
      .filter(({ name }) => Object.hasOwn(this.define, name))
      .map(({ name }) => this.number(name, this.define[name], 0, MAX_MACHINES));
    if (new Set(stated).size > 1) {
      this.refuse(
        machine.name,
        `it shares buffers with ${partners[0].name}, so they must be as many`,
      );
    }
    const count = stated.at(0) ?? (group.some(hasCore) ? 2 : isDma(machine) ? 0 : 1);
    this.counts.set(machine, (this.used[machine.name] = count));
  }

  count(machine: MachineType): number {
    return this.counts.get(machine) ?? 0;
  }

  bound(name: keyof typeof BOUNDS, fallback: number): number {
    const [low, high] = BOUNDS[name];
    return (this.used[name] = this.number(name, this.define[name] ?? fallback, low, high));
  }

  isOn(name: (typeof SWITCHES)[number], fallback: boolean): boolean {
    return (this.used[name] = this.truth(name, this.define[name] ?? fallback));
  }

  private typed({ name, type }: Field, value: Scalar): number | boolean {
    const most = 2 ** 31 - 1;
    return type.isInteger ? this.number(name, value, -most, most) : this.truth(name, value);
  }

  private given(machine: MachineType, parameter: Field): number | boolean | undefined {
    const names = [`${machine.name}.${parameter.name}`, parameter.name];
    const name = names.find((each) => Object.hasOwn(this.define, each));
    return name === undefined ? undefined : this.typed(parameter, this.define[name]);
  }

  /** Nothing if neither the protocol nor the user gives it a value. */
  parameter(machine: MachineType, parameter: Field): number | boolean | undefined {
    const value = this.given(machine, parameter) ?? defaultOf(parameter);
    if (value !== undefined) this.used[`${machine.name}.${parameter.name}`] = value;
    return value;
  }
}
