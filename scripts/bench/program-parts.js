// The parts of the table that are measured on programs under SiSD, and the time to start.

import { spawnSync } from "node:child_process";
import { answered, BIN } from "./fenceline.js";
import { Column, megabytes, time, timed, times } from "./figures.js";
import { memoraxFence, memoraxReach } from "./memorax.js";

const MIXED = { fence: 10, ssfence: 5, llfence: 5, syncwr: 1 };
/** These runs are short, so their times scatter widely. */
const LEAST_SHORT_RUNS = 11;

function besideMemorax(cases, bench, { argsOf, ask, answerOf }) {
  const column = new Column("Memorax");
  const cellOf = (each) => {
    const peer = timed(() => ({ answer: ask(bench.memorax, each) }));
    if (peer.answer === undefined) return column.unread();
    return column.cell(each.ours, peer, peer.answer === answerOf(each.ours), peer.answer);
  };
  const run = (each) => bench.fenceline.run([...argsOf(each), "--model", "sisd"]);
  const rows = [...answered(cases, run)].map((each) => ({
    program: each.name,
    answer: answerOf(each.ours),
    peak: megabytes(each.ours.peakBytes),
    Fenceline: time(each.ours),
    ...(bench.memorax && cellOf(each)),
  }));
  return { rows, summary: column.summary() };
}

const reach = (cases, bench) =>
  besideMemorax(cases, bench, {
    argsOf: ({ file }) => ["reach", file],
    ask: (memorax, { file }) => memoraxReach(memorax, file),
    answerOf: ({ verdict }) => (verdict === "pass" ? "safe" : "unsafe"),
  });

const costsOf = ({ values, assignments }) => (assignments.length > 0 ? values : MIXED);
const spelt = (costs) =>
  Object.entries(costs)
    .map((pair) => pair.join("="))
    .join();

const fence = (cases, bench) =>
  besideMemorax(cases, bench, {
    argsOf: (each) => ["fence", each.file, "--cost", spelt(costsOf(each))],
    ask: (memorax, each) => memoraxFence(memorax, each.file, costsOf(each)),
    answerOf: ({ solutions }) => `sets: ${solutions.length}`,
  });

function start(_, { runs }) {
  const node = (...args) =>
    timed(
      () => {
        if (spawnSync(process.execPath, args).status !== 0)
          throw new Error(`${args.join(" ")} fails`);
      },
      Math.max(runs, LEAST_SHORT_RUNS),
    );
  const bare = node("-e", "0");
  const rows = ["--version", "verify msi", "litmus SB"].map((command) => {
    const ours = node(BIN, ...command.split(" "));
    return {
      command,
      Fenceline: time(ours),
      Node: time(bare),
      ratio: times(ours.seconds / bare.seconds),
    };
  });
  return { rows };
}

export const PARTS = {
  reach: { title: "reach under SiSD", ending: ".rmm", measure: reach },
  fence: { title: "fence under SiSD, with whole-state positions", ending: ".rmm", measure: fence },
  start: { title: "Start to finish, against a bare node -e 0", measure: start },
};
