/** Orders packed states of one width, byte by byte. */
export function compareBytes(first: Uint8Array, second: Uint8Array): number {
  for (let at = 0; at < first.length; at++) {
    if (first[at] !== second[at]) return first[at] - second[at];
  }
  return 0;
}
