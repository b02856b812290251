import {
  elementPlace,
  fieldPlace,
  innerPlaces,
  readCells,
  sameCells,
  type Place,
} from "../../core/interpreter/cells.js";
import type { Variable } from "../../core/model.js";
import {
  describeValue,
  splitValue,
  valueCount,
  type RecordType,
  type SymbolicType,
} from "../../core/types.js";
import type { Chip } from "../chip/chip.js";
import { LINES, type Controller } from "../chip/controller.js";
import { AHEAD, targetsField, type Queue } from "../chip/queue.js";
import { NONE, spellValue } from "./spelling.js";

function part(record: Place, name: string): Place | undefined {
  const index = (record.type as RecordType).fields.findIndex((field) => field.name === name);
  return index < 0 ? undefined : fieldPlace(record, index);
}

/** What is left out of the state for having one value is 0. */
export const ordinal = (place?: Place): number => (place && place.cells[place.start]) ?? 0;

/** A run asks for the text of each message in flight at every step. */
const spelled = new WeakMap<Queue, Map<string, string>>();

/** A message, as it lies in a queue. A broadcast is one letter for each of its targets. */
export class Letter {
  constructor(
    readonly queue: Queue,
    private readonly place: Place,
    /** The instance that it goes to. Only a broadcast needs to be told. */
    readonly receiver = ordinal(part(place, "to")),
    readonly slot = 0,
  ) {}

  /** The letters that one element of a queue's multiset stands for. */
  static allIn(queue: Queue, place: Place, slot?: number): Letter[] {
    const targets = queue.bus && part(place, targetsField(queue.receiver));
    if (!targets) return [new Letter(queue, place, undefined, slot)];
    return innerPlaces(targets).flatMap((target, receiver) =>
      spellValue(target) === NONE ? [] : [new Letter(queue, place, receiver, slot)],
    );
  }

  private text(name: string): string {
    const field = part(this.place, name);
    return field ? spellValue(field) : NONE;
  }

  get kind(): string {
    return this.text("kind");
  }

  get sender(): string {
    return this.text("from");
  }

  get addressee(): string {
    return describeValue(this.queue.receiver.id, this.receiver);
  }

  /** How many messages must arrive before it. */
  get ahead(): number {
    return ordinal(part(this.place, AHEAD));
  }

  /** Whether two letters take room in the same queue, or else wait in the same line. */
  sharesChannel(other: Letter): boolean {
    const { queue, sender } = this;
    if (other.queue !== queue || other.receiver !== this.receiver) return false;
    const from = this.field("from");
    const [senderType] = splitValue(from.type as SymbolicType, ordinal(from));
    const parts = queue.channelParts(senderType);
    return (
      (!parts.includes("from") || other.sender === sender) &&
      (!parts.includes("block") || other.text("block") === this.text("block"))
    );
  }

  /** Whether it is this element of its multiset, or one that is just like it. */
  isIn(element: Place): boolean {
    return sameCells(readCells(element), readCells(this.place));
  }

  private field(name: string): Place {
    return part(this.place, name) as Place;
  }

  get block(): number {
    return ordinal(part(this.place, "block"));
  }

  /** As in `(data: Value_0, acks: 1)`, or nothing. */
  get fields(): string {
    const fields = [...this.queue.payloadOf(this.kind)].map(
      ([name, stored]) => `${name}: ${this.text(stored)}`,
    );
    return fields.length > 0 ? `(${fields.join(", ")})` : "";
  }

  /** Its kind and fields, and for which block it is if there are several. */
  get content(): string {
    const block = this.text("block") === NONE ? "" : ` for ${this.text("block")}`;
    return `${this.kind}${this.fields}${block}`;
  }

  toString(): string {
    const texts = spelled.get(this.queue) ?? new Map<string, string>();
    const key = `${this.receiver} ${readCells(this.place).join()}`;
    const text = texts.get(key) ?? this.spell();
    spelled.set(this.queue, texts.set(key, text));
    return text;
  }

  private spell(): string {
    return `${this.content} from ${this.sender} to ${this.addressee}`;
  }
}

/** One state of the chip, read in the protocol's own terms. */
export class Snapshot {
  constructor(
    private readonly chip: Chip,
    private readonly state: Place,
  ) {}

  valueOf(variable: Variable): Place {
    return fieldPlace(this.state, (this.state.type as RecordType).fields.indexOf(variable));
  }

  instance(controller: Controller, self: number): Place {
    const all = this.valueOf(controller.variable);
    return valueCount(controller.id) > 1 ? elementPlace(all, self) : all;
  }

  stateOf(controller: Controller, self: number, block: number): string | undefined {
    const instance = this.instance(controller, self);
    const lines = part(instance, LINES);
    const state = part(lines ? elementPlace(lines, block) : instance, "state");
    return state && spellValue(state);
  }

  letters(queue: Queue): Letter[] {
    return innerPlaces(this.valueOf(queue.variable)).flatMap((place, slot) =>
      Letter.allIn(queue, place, slot),
    );
  }

  /** The records of the accesses that a core waits for. */
  private records(core: number): Place[] {
    const { waiting, byBlock } = this.chip.cores;
    const isTaken = (record: Place): boolean =>
      spellValue(part(record, "operation") as Place) !== NONE;
    const only = elementPlace(this.valueOf(waiting), core);
    if (isTaken(only)) return [only];
    return byBlock ? innerPlaces(elementPlace(this.valueOf(byBlock), core)).filter(isTaken) : [];
  }

  waitingCount(core: number): number {
    return this.records(core).length;
  }

  isWaiting(core: number): boolean {
    return this.waitingCount(core) > 0;
  }

  /** An access that has no block counts as one to the first. */
  isWaitingOn(core: number, block: number): boolean {
    return this.records(core).some((record) => ordinal(part(record, "block")) === block);
  }

  /** For each core, the accesses that it is waiting for, or `none`. */
  accesses(): string[] {
    return this.perCore((core) => this.records(core).map((access) => this.spellAccess(access)));
  }

  /** For each core, its stores that have retired and are not yet performed, or `none`. */
  retiredStores(): string[] {
    const { retired } = this.chip.cores;
    return this.perCore((core) =>
      (retired ? innerPlaces(elementPlace(this.valueOf(retired.variable), core)) : [])
        .map((entry) => this.spellAccess(entry))
        .flatMap((text) => (text ? `Store ${text}` : [])),
    );
  }

  private perCore(texts: (core: number) => string[]): string[] {
    const length = valueCount(this.chip.cache.id);
    return Array.from({ length }, (_, core) => texts(core).join(" and ") || NONE);
  }

  private spellAccess(access: Place): string {
    const parts = ["operation", "block", "word", "value"]
      .flatMap((name) => part(access, name) ?? [])
      .map(spellValue);
    const named = [
      "expected",
      ...this.chip.cores.repertoire.fields.map(({ name }) => name),
    ].flatMap((name) => {
      const field = part(access, name);
      return field && spellValue(field) !== NONE ? [`(${name}: ${spellValue(field)})`] : [];
    });
    return [...parts.filter((text) => text !== NONE), ...named].join(" ");
  }
}
