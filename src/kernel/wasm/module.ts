import { Code, TYPE_CODES, unsignedLeb } from "./code.js";
import type { FunctionName, Label, LocalName, Part, ResultType, ValueType } from "./code.js";
import { readOnly } from "./control.js";

export const MAX_PAGES = 65536;

export class WasmFunction implements FunctionName {
  readonly kind = "function";
  readonly parameters: readonly LocalName[];
  body?: Code;

  constructor(
    readonly name: string,
    types: readonly ValueType[],
    readonly result: ResultType,
  ) {
    this.parameters = types.map((type) => ({ kind: "local", type }));
  }

  /** Set apart from the declaration, so that the body can call the function itself. */
  define(build: (...parameters: Code[]) => Code): this {
    this.body = build(...this.parameters.map(readOnly));
    return this;
  }

  call(...args: Code[]): Code {
    return new Code(this.result, [...args, 0x10, this]);
  }
}

/** A module that imports `env.memory`, and from `env` too each function that has no body. */
export class ModuleBuilder {
  private readonly functions: WasmFunction[] = [];
  private readonly exported: WasmFunction[] = [];

  declare(
    name: string,
    parameters: readonly ValueType[] = [],
    result: ResultType = "void",
  ): WasmFunction {
    const declared = new WasmFunction(name, parameters, result);
    this.functions.push(declared);
    return declared;
  }

  export(name: string, parameters: readonly ValueType[], result: ResultType): WasmFunction {
    const declared = this.declare(name, parameters, result);
    this.exported.push(declared);
    return declared;
  }

  compile(memory: "shared" | "private"): WebAssembly.Module {
    return new WebAssembly.Module(this.encode(memory));
  }

  encode(memory: "shared" | "private"): Uint8Array<ArrayBuffer> {
    const imported = this.functions.filter(({ body }) => !body);
    const defined = this.functions.filter(({ body }) => body);
    const all = [...imported, ...defined];
    const indices = new Map(all.map((each, index) => [each as FunctionName, unsignedLeb(index)]));
    const indexOf = (each: FunctionName): number[] => indices.get(each) as number[];
    const limits = memory === "shared" ? [0x03, 1, ...unsignedLeb(MAX_PAGES)] : [0x00, 1];
    const imports = [
      [...text("env"), ...text("memory"), 0x02, ...limits],
      ...imported.map((each) => [...text("env"), ...text(each.name), 0x00, ...indexOf(each)]),
    ];
    const names = list(all.map((each) => [...indexOf(each), ...text(each.name)]));
    return joined([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, list(all.map(signature))),
      section(2, list(imports)),
      section(3, list(defined.map(indexOf))),
      section(7, list(this.exported.map((each) => [...text(each.name), 0x00, ...indexOf(each)]))),
      section(10, list(defined.map((each) => sized(new BodyEncoder(each, indexOf).encode())))),
      // Function names let a profiler tell the rules apart.
      section(0, joined([text("name"), section(1, names)])),
    ]);
  }
}

type Bytes = ArrayLike<number>;

function joined(pieces: readonly Bytes[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let end = 0;
  for (const piece of pieces) {
    bytes.set(piece, end);
    end += piece.length;
  }
  return bytes;
}

const sized = (bytes: Bytes): Uint8Array => joined([unsignedLeb(bytes.length), bytes]);
const text = (name: string): Uint8Array => sized(new TextEncoder().encode(name));
const list = (items: readonly Bytes[]): Bytes => joined([unsignedLeb(items.length), ...items]);
const section = (id: number, content: Bytes): Bytes => joined([[id], sized(content)]);

const signature = ({ parameters, result }: WasmFunction): Bytes =>
  joined([
    [0x60],
    list(parameters.map(({ type }) => [TYPE_CODES[type]])),
    list(result === "void" ? [] : [[TYPE_CODES[result]]]),
  ]);

/** Flattens a function's tree. A local's number is used again once its extent has ended. */
class BodyEncoder {
  private readonly bytes: number[] = [];
  private readonly localTypes: ValueType[] = [];
  private readonly spare: Record<ValueType, number[]> = { i32: [], i64: [], v128: [] };
  private readonly numbers = new Map<LocalName | Label, number>();
  private depth = 0;

  constructor(
    private readonly source: WasmFunction,
    private readonly indexOf: (name: FunctionName) => number[],
  ) {
    source.parameters.forEach((parameter, index) => this.numbers.set(parameter, index));
  }

  encode(): Bytes {
    this.write([this.source.body as Code, 0x0b]);
    return joined([list(this.localTypes.map((type) => [1, TYPE_CODES[type]])), this.bytes]);
  }

  /** Works from a stack of its own, as trees run deeper than the call stack can. */
  private write(parts: readonly Part[]): void {
    const pending: (Part | (() => void))[] = parts.toReversed();
    const schedule = (more: readonly Part[]): void => {
      for (let index = more.length - 1; index >= 0; index--) pending.push(more[index]);
    };
    for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
      if (typeof part === "number") this.bytes.push(part);
      else if (typeof part === "bigint") this.writeSigned(part);
      else if (typeof part === "function") part();
      else if (part.kind === "code") schedule(part.parts);
      else if (part.kind === "function") this.bytes.push(...this.indexOf(part));
      else if (part.kind === "extent") {
        pending.push(this.open(part.of));
        schedule(part.body);
      } else this.writeNumberOf(part);
    }
  }

  /** Numbers a local or label, and returns what to do at the end of its extent. */
  private open(name: LocalName | Label): () => void {
    if (name.kind === "label") {
      this.numbers.set(name, ++this.depth);
      return () => this.depth--;
    }
    const index =
      this.spare[name.type].pop() ??
      this.source.parameters.length + this.localTypes.push(name.type) - 1;
    this.numbers.set(name, index);
    return () => this.spare[name.type].push(index);
  }

  private writeNumberOf(name: LocalName | Label): void {
    const number = this.numbers.get(name);
    if (number === undefined) throw new Error(`a ${name.kind} is used outside its function`);
    const value = name.kind === "label" ? this.depth - number : number;
    if (value < 0x80) this.bytes.push(value);
    else this.bytes.push(...unsignedLeb(value));
  }

  private writeSigned(value: bigint): void {
    for (; value < -64n || value > 63n; value >>= 7n) this.bytes.push(Number(value & 0x7fn) | 0x80);
    this.bytes.push(Number(value) & 0x7f);
  }
}
