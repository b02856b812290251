// A state in the protocol's own words.

import { fieldPlace, innerPlaces, type Place } from "../../core/interpreter/cells.js";
import { formatValue } from "../../core/interpreter/format.js";
import type { Variable } from "../../core/model.js";
import { describeValue, isSimple, type ArrayType, type RecordType } from "../../core/types.js";
import { FLAG } from "../system/build.js";
import type { Controller } from "../system/controller.js";
import type { Queue } from "../system/queue.js";
import type { System } from "../system/system.js";
import { UNSET } from "../system/values.js";

const fieldsOf = (record: Place): Map<string, Place> =>
  new Map((record.type as RecordType).fields.map(({ name }, at) => [name, fieldPlace(record, at)]));

const elementsOf = (array: Place): [string, Place][] =>
  innerPlaces(array).map((each, at) => [describeValue((array.type as ArrayType).index, at), each]);

const isBlank = (place?: Place): boolean => !place || place.cells[place.start] === undefined;

/** A set shows its members, and a record the fields that have been given a value. */
export function spell(place: Place): string {
  const { type } = place;
  if (isSimple(type)) return isBlank(place) ? "none" : formatValue(place).replace(/^Value_/, "v");
  if (type.kind === "array") {
    const elements = elementsOf(place).map(([index, each]) => [
      index.replace(/^Value_/, "v"),
      spell(each),
    ]);
    const present = elements.filter(([, text]) => text !== "none" && text !== "{}");
    return `{${present.map((pair) => (type.element === FLAG ? pair[0] : pair.join(": "))).join(", ")}}`;
  }
  const shown = [...fieldsOf(place)]
    .map(([name, each]) => [name, spell(each)])
    .filter(([name, text]) => name[0] !== "$" && !UNSAID.includes(text));
  return `{${shown.map((pair) => pair.join(": ")).join(", ")}}`;
}

const UNSAID = ["none", "nobody", "elsewhere", "uninitialised", "{}", UNSET];

export interface Letter {
  readonly queue: Queue;
  readonly to: string;
  readonly stage: string;
  /** The message's `Type`, or else the name of its structure. */
  readonly kind: string;
  readonly content: string;
  /** As in `L1Cache_0.responseToCache`. */
  readonly path: string;
}

export function letterOf(queue: Queue, place: Place): Letter {
  const fields = fieldsOf(place);
  const [to, stage] = ["to", "stage"].map((name) => spell(fields.get(name) as Place));
  const message = fields.get("message") as Place;
  const [name, named] =
    [...fieldsOf(message)].find(([it]) => it === "Type" || it === "Class") ?? [];
  const kind = named ? spell(named) : queue.shape.port.message.name;
  const rest = spell(message)
    .slice(1, -1)
    .replace(new RegExp(`(^|, )${name}: \\w+`), "")
    .replace(/^, /, "");
  const path = `${to}.${queue.shape.buffer.field.name}`;
  return { queue, to, stage, kind, content: rest ? `${kind}(${rest})` : kind, path };
}

/** The part of a cache under which the request that waits behind a victim is shown. */
export const SECOND_REQUEST = "request for another block";

export class Snapshot {
  constructor(
    private readonly system: System,
    private readonly state: Place,
  ) {}

  private valueOf(variable: Variable): Place {
    return fieldPlace(this.state, this.system.variables.indexOf(variable));
  }

  letters(): Letter[] {
    return this.system.queues.flatMap((queue) =>
      innerPlaces(this.valueOf(queue.variable)).map((each) => letterOf(queue, each)),
    );
  }

  /** All that is stored outside the buffers, by its path. An entry is there whole, and field by field. */
  contents(): Map<string, string> {
    const contents = new Map<string, string>();
    for (const controller of this.system.controllers) {
      for (const [id, record] of elementsOf(this.valueOf(controller.variable))) {
        for (const [path, text] of partsOf(controller, record)) contents.set(`${id}.${path}`, text);
      }
    }
    for (const variable of [this.system.memory, this.system.current]) {
      for (const [block, each] of elementsOf(this.valueOf(variable))) {
        const text = spell(each).replace(
          /^\{(.*)\}$/,
          (_, all: string) => all.replaceAll(",", " or") || "none",
        );
        contents.set(`${variable.name}[${block}]`, text);
      }
    }
    return contents;
  }

  /** For each block, the caches that may read it or write it. */
  permissions(): { id: string; block: string; permission: string }[] {
    return this.system.controllers.flatMap(({ variable }) =>
      elementsOf(this.valueOf(variable)).flatMap(([id, record]) => {
        const all = fieldsOf(record).get("$permission");
        const held = all ? elementsOf(all).filter(([, each]) => !isBlank(each)) : [];
        return held.map(([block, each]) => ({ id, block, permission: spell(each) }));
      }),
    );
  }
}

function* partsOf({ pools }: Controller, record: Place): Generator<[string, string]> {
  for (const [name, place] of fieldsOf(record)) {
    if (pools.some((pool) => pool.name === name)) {
      for (const [path, entry] of elementsOf(place)) {
        const fields = fieldsOf(entry);
        if (isBlank(fields.get("$present"))) continue;
        yield [path, spell(entry)];
        for (const [field, each] of fields) {
          if (field[0] !== "$") yield [`${path}.${field}`, spell(each)];
        }
      }
    } else if (name === "$access") {
      const [kind, block] = ["kind", "block"].map((it) => spell(fieldsOf(place).get(it) as Place));
      if (kind !== "none") yield ["access", `${kind} ${block}`];
    } else if (name === "$isOwedWakeUp") {
      if (!isBlank(place)) yield [SECOND_REQUEST, "parked"];
    } else if (name[0] !== "$") yield [name, spell(place)];
  }
}
