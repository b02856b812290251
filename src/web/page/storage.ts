// A browser may refuse a page its storage, or run out of it. The page then works without.

type Store = "localStorage" | "sessionStorage";

const PREFIX = "fenceline 1 ";

export function recall<Value>(store: Store, key: string): Value | undefined {
  try {
    return (JSON.parse(window[store].getItem(PREFIX + key) ?? "null") as Value) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Says whether it was kept. Without a value, it forgets the key. */
export function keep(store: Store, key: string, value?: unknown): boolean {
  try {
    if (value === undefined) window[store].removeItem(PREFIX + key);
    else window[store].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
