import { FunctionBody } from "./body.js";
import { Code, TYPE_CODES, unsignedLeb } from "./code.js";
import type { FunctionName, LocalName, ResultType, ValueType } from "./code.js";
import { readOnly } from "./control.js";

export const MAX_PAGES = 65536;

export class WasmFunction implements FunctionName {
  readonly kind = "function";
  readonly parameters: readonly LocalName[];
  body?: FunctionBody;

  constructor(
    readonly name: string,
    types: readonly ValueType[],
    readonly result: ResultType,
  ) {
    this.parameters = types.map((type) => ({ kind: "local", type }));
  }

  /** Set apart from the declaration, so that the body can call the function itself. */
  define(build: (...parameters: Code[]) => Code): this {
    this.body = new FunctionBody(this.parameters, build(...this.parameters.map(readOnly)));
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

  /** In bytes. */
  get largestFunction(): number {
    return this.functions.reduce((most, { body }) => Math.max(most, body?.size ?? 0), 0);
  }

  compile(memory: "shared" | "private"): WebAssembly.Module {
    return new WebAssembly.Module(this.encode(memory));
  }

  encode(memory: "shared" | "private"): Uint8Array<ArrayBuffer> {
    const imported = this.functions.filter(({ body }) => !body);
    const defined = this.functions.filter(({ body }) => body);
    const all = [...imported, ...defined];
    const indices = new Map(all.map((each, index) => [each as FunctionName, index]));
    const numberOf = (each: FunctionName): number => indices.get(each) as number;
    const indexOf = (each: FunctionName): number[] => unsignedLeb(numberOf(each));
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
      section(
        10,
        list(defined.map(({ body }) => sized(joined((body as FunctionBody).link(numberOf))))),
      ),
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
const UTF8 = new TextEncoder();
const text = (name: string): Uint8Array => sized(UTF8.encode(name));
const list = (items: readonly Bytes[]): Bytes => joined([unsignedLeb(items.length), ...items]);
const section = (id: number, content: Bytes): Bytes => joined([[id], sized(content)]);

const signature = ({ parameters, result }: WasmFunction): Bytes =>
  joined([
    [0x60],
    list(parameters.map(({ type }) => [TYPE_CODES[type]])),
    list(result === "void" ? [] : [[TYPE_CODES[result]]]),
  ]);
