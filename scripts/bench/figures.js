// Taking times, and writing them.

/** What `run` gives, with the `seconds` of the median run. */
export function timed(run, runs = 1) {
  const all = Array.from({ length: runs }, () => {
    const began = performance.now();
    return { ...run(), seconds: (performance.now() - began) / 1000 };
  });
  return all.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

export const time = ({ seconds }) => `${seconds.toFixed(2)} s`;
export const times = (ratio) => `${ratio.toFixed(ratio < 3 ? 2 : 1)}x`;
export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

/** One column of a table: how much longer a peer takes. */
export class Column {
  #ratios = [];

  constructor(title) {
    this.title = title;
  }

  /** A time counts only if the answers agree. `answer` is the peer's, in words. */
  cell(ours, peer, agrees, answer) {
    if (!agrees) {
      process.exitCode = 1;
      return { [this.title]: `DISAGREES: ${answer}` };
    }
    this.#ratios.push(peer.seconds / ours.seconds);
    const setting = peer.setting ? ` ${peer.setting}` : "";
    return { [this.title]: `${time(peer)}${setting}, ${times(this.#ratios.at(-1))}` };
  }

  unread() {
    return { [this.title]: "cannot read it" };
  }

  summary() {
    return summaryOf(this.title, this.#ratios);
  }
}

export function summaryOf(title, ratios) {
  if (ratios.length === 0) return [];
  const mean = Math.exp(ratios.reduce((sum, each) => sum + Math.log(each), 0) / ratios.length);
  const least = Math.min(...ratios);
  return [`${title}: geometric mean ${times(mean)} of ${ratios.length}, least ${times(least)}`];
}
