import {
  elementPlace,
  fieldPlace,
  innerPlaces,
  readCells,
  type Place,
} from "../../core/interpreter/cells.js";
import type { Variable } from "../../core/model.js";
import { describeValue, valueCount, type RecordType } from "../../core/types.js";
import type { Chip } from "../chip/chip.js";
import { LINES, type Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import { NONE, spellValue } from "./spelling.js";

function part(record: Place, name: string): Place | undefined {
  const index = (record.type as RecordType).fields.findIndex((field) => field.name === name);
  return index < 0 ? undefined : fieldPlace(record, index);
}

/** What is left out of the state for having one value is 0. */
export const ordinal = (place?: Place): number => (place && place.cells[place.start]) ?? 0;

/** A run asks for the text of each message in flight at every step. */
const spelled = new WeakMap<Queue, Map<string, string>>();

/** A message, as it lies in a queue. */
export class Letter {
  constructor(
    readonly queue: Queue,
    private readonly place: Place,
  ) {}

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

  get receiver(): number {
    return ordinal(part(this.place, "to"));
  }

  get block(): number {
    return ordinal(part(this.place, "block"));
  }

  /** As in `Data(data: Value_0, acks: 1)`, and for which block if there are several. */
  get content(): string {
    const fields = [...this.queue.payloadOf(this.kind)].map(
      ([name, stored]) => `${name}: ${this.text(stored)}`,
    );
    const block = this.text("block") === NONE ? "" : ` for ${this.text("block")}`;
    return `${this.kind}${fields.length > 0 ? `(${fields.join(", ")})` : ""}${block}`;
  }

  toString(): string {
    const texts = spelled.get(this.queue) ?? new Map<string, string>();
    const key = readCells(this.place).join();
    const text = texts.get(key) ?? this.spell();
    spelled.set(this.queue, texts.set(key, text));
    return text;
  }

  private spell(): string {
    return `${this.content} from ${this.sender} to ${describeValue(this.queue.receiver.id, this.receiver)}`;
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
    return innerPlaces(this.valueOf(queue.variable)).map((place) => new Letter(queue, place));
  }

  isWaiting(core: number): boolean {
    const access = elementPlace(this.valueOf(this.chip.cores.waiting), core);
    return spellValue(part(access, "operation") as Place) !== NONE;
  }

  /** For each core, the access that it is waiting for, or `none`. */
  accesses(): string[] {
    return innerPlaces(this.valueOf(this.chip.cores.waiting)).map((access) => {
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
      return [...parts.filter((text) => text !== NONE), ...named].join(" ") || NONE;
    });
  }
}
