// `MachineID`, `NetDest` and the numbers of machines.

import { convert, isMember } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { valueCount, type EnumType, type Type } from "../../core/types.js";
import type { UnionPart, UnionType } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Settings } from "../setup/settings.js";
import { hasCore, isDma, type MachineType } from "../types/symbols.js";
import { arrayOf, FLAG, type Build } from "./build.js";

/** Thrown where the code tells interchangeable machines apart, so that lowering starts again. */
export class TellsApart {
  constructor(readonly span: Span) {}
}

const NOBODY: EnumType = { kind: "enum", name: "Nobody", members: ["nobody"] };

export class Identities {
  readonly parts: ReadonlyMap<MachineType, UnionPart>;
  /** Any machine. */
  readonly member: UnionType;
  /** The same, or the value of a `MachineID` that was never set. */
  readonly id: UnionType;
  readonly set: Type;

  constructor(settings: Settings, isSymmetric: boolean) {
    const partOf = (machine: MachineType): UnionPart => {
      const [name, size] = [machine.name, settings.count(machine)];
      if (isSymmetric && size > 1 && (hasCore(machine) || isDma(machine))) {
        return { kind: "scalarset", name, size, first: 0 };
      }
      return {
        kind: "enum",
        name,
        members: Array.from({ length: size }, (_, at) => `${name}_${at}`),
      };
    };
    this.parts = new Map(settings.machines.map((machine) => [machine, partOf(machine)]));
    this.member = { kind: "union", name: "Machine", parts: [...this.parts.values()] };
    this.id = { kind: "union", name: "MachineID", parts: [NOBODY, ...this.parts.values()] };
    this.set = { ...arrayOf(this.member, FLAG), name: "NetDest" };
  }

  named(name: string): UnionPart | undefined {
    return [...this.parts.values()].find((part) => part.name === name);
  }

  nobody(b: Build): Expression {
    return b.literal(this.id, 0);
  }

  isIn(b: Build, id: Expression, part: UnionPart): Expression {
    return isMember(b.span, convert(id, this.id), part);
  }

  /** The members of a kind in the order of their numbers. */
  inOrder(b: Build, part: UnionPart): Expression[] {
    if (part.kind === "scalarset") throw new TellsApart(b.span);
    return part.members.map((_, at) => b.literal(part, at));
  }

  /** A machine's number among those of its kind. */
  numberOf(b: Build, id: Expression, parts = this.member.parts): Expression {
    return parts
      .filter((part) => valueCount(part) > 1)
      .flatMap((part) =>
        this.inOrder(b, part)
          .map((each, at) => [each, at] as const)
          .slice(1),
      )
      .reduce((rest, [each, at]) => b.choice(b.equal(id, each), b.int(at), rest), b.int(0));
  }

  /** Nobody if there is no machine of that number. */
  withNumber(b: Build, part: UnionPart, number: Expression): Expression {
    return this.inOrder(b, part).reduce(
      (rest, each, at) => b.choice(b.equal(number, b.int(at)), convert(each, this.id), rest),
      this.nobody(b),
    );
  }
}
