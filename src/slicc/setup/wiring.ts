// Which buffers are joined, and which keep their order.

import { InputError, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { objectsOf, type Field, type MachineType, type Protocol } from "../types/symbols.js";
import type { RubyConfig } from "./python.js";

/** gem5's base class knows these three buffers by name. */
export const REQUESTS = "mandatoryQueue";
export const TO_MEMORY = "requestToMemory";
export const FROM_MEMORY = "responseFromMemory";

export interface OrderOptions {
  /** Buffers, as `Machine.buffer`, `buffer` or `all`. They override the configuration. */
  readonly ordered?: readonly string[];
  readonly unordered?: readonly string[];
}

export interface Buffer {
  /** As in `L1Cache.requestFromCache`. */
  readonly name: string;
  readonly machine: MachineType;
  readonly field: Field;
  /** `To` or `From`, or nothing for a buffer within one controller. */
  readonly direction?: string;
  readonly network?: string;
}

export class Wiring {
  readonly buffers: readonly Buffer[];

  constructor(
    private readonly protocol: Protocol,
    readonly config: RubyConfig | undefined,
    private readonly options: OrderOptions,
  ) {
    this.buffers = protocol.machines.flatMap((machine) =>
      objectsOf(machine, "MessageBuffer").map((field) => ({
        ...{ name: `${machine.name}.${field.name}`, machine, field },
        direction: field.declaration?.pairs.get("network")?.text,
        network: field.declaration?.pairs.get("virtual_network")?.text,
      })),
    );
    const { ordered = [], unordered = [] } = options;
    const outer = this.buffers.filter(({ direction }) => direction);
    const known = ["all", ...outer.flatMap(({ name, field }) => [name, field.name])];
    for (const name of [...ordered, ...unordered]) {
      if (!known.includes(name)) {
        this.refuse(`there is no network buffer '${name}'${didYouMean(name, known)}`);
      }
      if (ordered.includes(name) && unordered.includes(name)) {
        this.refuse(`'${name}' cannot be both ordered and unordered`);
      }
    }
  }

  private refuse(message: string): never {
    throw new InputError(unplaced(message, this.protocol.name.source.name));
  }

  bufferOf(field: Field): Buffer | undefined {
    return this.buffers.find((each) => each.field === field);
  }

  /** The most specific flag decides, and then the configuration. */
  private statedOrder({ name, field }: Buffer): boolean | undefined {
    for (const each of [name, field.name, "all"]) {
      if (this.options.ordered?.includes(each)) return true;
      if (this.options.unordered?.includes(each)) return false;
    }
    return this.config?.isOrdered.get(name);
  }

  isOrdered(buffer: Buffer): boolean {
    return this.statedOrder(buffer) ?? false;
  }

  /** The other name of a buffer that two controllers share. */
  partnerOf({ name }: Buffer): Buffer | undefined {
    const pair = this.config?.shared.find((names) => names.includes(name));
    return this.buffers.find((other) => other.name !== name && pair?.includes(other.name));
  }

  /** The buffers in which a message from this one may arrive. */
  receiversOf(sender: Buffer): Buffer[] {
    if (sender.direction !== "To") return [];
    const partner = this.partnerOf(sender);
    if (sender.network === undefined) return partner ? [partner] : [];
    return this.buffers.filter(
      ({ direction, network }) => direction === "From" && network === sender.network,
    );
  }

  keepsOrder(sender: Buffer, receiver: Buffer): boolean {
    return this.isOrdered(sender) && this.isOrdered(receiver);
  }

  warnings(machines: readonly MachineType[]): Diagnostic[] {
    const unknown = this.buffers.filter(
      (each) =>
        each.direction && machines.includes(each.machine) && this.statedOrder(each) === undefined,
    );
    if (unknown.length === 0) return [];
    const names = unknown.map(({ name }) => name).join(", ");
    const cause = this.config
      ? `${this.config.source.name} does not plainly say whether these buffers are ordered, so they count as unordered: ${names}`
      : "no Python configuration was found, so buffers count as unordered";
    const advice =
      "name the file with --ruby-config, or the buffers with --ordered and --unordered";
    return [unplaced(`${cause}; ${advice}`, this.protocol.name.source.name)];
  }
}
