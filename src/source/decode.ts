/** Turns a file's bytes into text, whichever way an editor saved them. */
export function decode(bytes: Uint8Array): string {
  const wide = utf16Encoding(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return decodeMixed(bytes.subarray(hasMark ? 3 : 0));
  }
}

/** Bytes 0x80 to 0x9F. Some releases of Node decode this code page as Latin-1, which lacks them. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** A file that two editors have saved holds both encodings, so each run of high bytes is judged alone. */
function decodeMixed(bytes: Uint8Array): string {
  const utf8 = new TextDecoder();
  const latin1 = new TextDecoder("utf-16le").decode(Uint16Array.from(bytes));
  return latin1.replace(/[\x80-\xff]+/g, (run, start: number) => {
    const text = utf8.decode(bytes.subarray(start, start + run.length));
    if (!text.includes("\ufffd")) return text;
    return run.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
  });
}

/** Without a byte-order mark, UTF-16 shows in the zero half of its first, ASCII, character. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return undefined;
}
