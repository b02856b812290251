/** The program is beyond the direct search, and is left to the kernel. */
export class TooHard {}

export const MAX_CODES = 1024;
export const NO_CODE = -1;

/** Numbers the values of each variable as they turn up. */
export class ValueCodes {
  private readonly values: bigint[][] = [];

  codeOf(variable: number, value: bigint): number {
    const values = (this.values[variable] ??= []);
    const code = values.indexOf(value);
    if (code >= 0) return code;
    if (values.length === MAX_CODES) throw new TooHard();
    return values.push(value) - 1;
  }

  valueOf(variable: number, code: number): bigint {
    return this.values[variable][code];
  }
}
