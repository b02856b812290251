// Declares types on demand, one name for each shape.

import {
  BOOLEAN,
  describeValue,
  partsOf,
  range,
  sameShape,
  splitValue,
  valueCount,
  type ArrayType,
  type MultisetType,
  type RecordType,
  type SimpleType,
  type SymbolicType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { Dialect } from "../dialect.js";
import { freeName, indent, type Names } from "./text.js";

interface Entry {
  readonly type: Type;
  readonly name: string;
  /** The names of its members or fields. */
  readonly inner: readonly string[];
}

const CMURPHI_MAX_INTEGER = 2 ** 31 - 1;

/** Rumur's stand-in for a multiset. An empty slot is undefined throughout. */
export function slotArray({ name, capacity, element }: MultisetType): ArrayType {
  const fields = [
    { name: "used", type: BOOLEAN },
    { name: "item", type: element },
  ];
  const slot: Type = { kind: "record", name: `${element.name ?? "Bag"}Slot`, fields };
  return { kind: "array", name, index: range(0, capacity - 1), element: slot };
}

export class TypeTable {
  readonly lines: string[] = [];
  private readonly entries: Entry[] = [{ type: BOOLEAN, name: "boolean", inner: BOOLEAN.members }];

  constructor(
    private readonly dialect: Dialect,
    private readonly names: Names,
    private readonly span: Span,
  ) {}

  name(type: Type): string {
    return this.entry(type).name;
  }

  field(type: Type, index: number): string {
    return this.entry(type).inner[index];
  }

  literal(span: Span, type: SimpleType, value: number): string {
    if (type.kind === "range") {
      this.checkWidth(span, range(value, value));
      return value < 0 ? `(${value})` : String(value);
    }
    if (this.dialect === "rumur") return this.entry(type).inner[value];
    const [part, position] = splitValue(type, value);
    if (part.kind === "enum") return this.entry(part).inner[position];
    reject(span, `CMurphi has no way to name a member of the scalarset ${part.name}`);
  }

  checkWidth(span: Span, type: Type): void {
    if (this.dialect === "rumur" || type.kind !== "range") return;
    if (Math.max(-type.low, type.high) <= CMURPHI_MAX_INTEGER) return;
    reject(span, `${type.low}..${type.high} does not fit CMurphi's integers of 32 bits`);
  }

  /** CMurphi takes a union's parts in the order of their declarations, however it is written. */
  keepsOrder(type: Type): boolean {
    const places = partsOf(type).map((part) => this.entries.indexOf(this.entry(part)));
    return places.every((place, at) => at === 0 || places[at - 1] < place);
  }

  /** Declares the parts of these unions so that as many as possible keep their order. */
  declareParts(unions: readonly Type[]): void {
    const seen = new Set<UnionPart>();
    const visit = (part: UnionPart): void => {
      if (seen.has(part)) return;
      seen.add(part);
      for (const parts of unions.map(partsOf)) {
        parts.slice(0, Math.max(0, parts.indexOf(part))).forEach(visit);
      }
      this.entry(part);
    };
    unions.flatMap(partsOf).forEach(visit);
  }

  private entry(type: Type): Entry {
    return this.entries.find((entry) => sameShape(entry.type, type)) ?? this.declare(type);
  }

  private declare(type: Type): Entry {
    const isNative = this.dialect === "cmurphi";
    switch (type.kind) {
      case "range": {
        this.checkWidth(this.span, type);
        const wish = `Range_${type.low}_${type.high}`.replace(/-/g, "minus");
        return this.add(type, wish, [`${type.low}..${type.high}`]);
      }
      case "enum":
        return this.addEnum(type);
      case "scalarset":
        return isNative ? this.add(type, "", [`scalarset(${type.size})`]) : this.addEnum(type);
      case "union": {
        if (!isNative) return this.addEnum(type);
        if (type.parts.length === 1) return this.entry(type.parts[0]);
        const parts = type.parts.map((part) => this.name(part));
        return this.add(type, parts.join("_or_"), [`union {${parts.join(", ")}}`]);
      }
      case "record":
        return this.addRecord(type);
      case "array": {
        const [index, element] = [this.name(type.index), this.name(type.element)];
        return this.add(type, `${element}_by_${index}`, [`array [${index}] of ${element}`]);
      }
      case "multiset": {
        if (!isNative) return this.entry(slotArray(type));
        const element = this.name(type.element);
        return this.add(type, `${element}_bag`, [`multiset [${type.capacity}] of ${element}`]);
      }
      case "slot":
        if (isNative) reject(this.span, "CMurphi cannot store or pass the index of a multiset");
        return this.entry(slotArray(type.multiset).index);
    }
  }

  private addEnum(type: SymbolicType): Entry {
    const prefix = type.kind === "union" ? `${type.name ?? "Any"}_` : "";
    const members = Array.from({ length: valueCount(type) }, (_, value) =>
      this.names.global(prefix + describeValue(type, value)),
    );
    const list = members.join(", ");
    const long = ["enum {", ...indent(list.match(/\S.{0,80}(,|$)|\S+/g) ?? []), "}"];
    return this.add(type, "Enum_type", list.length > 70 ? long : [`enum {${list}}`], members);
  }

  private addRecord(type: RecordType): Entry {
    const types = type.fields.map((field) => this.name(field.type));
    // In CMurphi a field hides a type of the same name from the fields after it.
    const taken = new Set(this.dialect === "cmurphi" ? types : []);
    const fields = type.fields.map((field) => {
      const name = freeName(this.dialect, field.name, (each) => taken.has(each));
      taken.add(name);
      return name;
    });
    const lines = fields.map((name, at) => `${name}: ${types[at]};`);
    if (lines.length === 0) lines.push("unused: boolean;");
    return this.add(type, "Record_type", ["record", ...indent(lines), "end"], fields);
  }

  private add(type: Type, fallback: string, text: string[], inner: string[] = []): Entry {
    const entry = { type, name: this.names.global(type.name ?? fallback), inner };
    this.entries.push(entry);
    this.lines.push(...`${entry.name}: ${text.join("\n")};`.split("\n"));
    return entry;
  }
}
