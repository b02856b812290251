import { stateType } from "../../src/core/places.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { KernelInstance } from "../../src/kernel/instance.js";
import { RECORD_HEADER_BYTES } from "../../src/kernel/interface.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** A model's kernel, driven one state at a time. Packed states are given as hexadecimal text. */
export function kernelOf(model, { scalarsets = [], deadlock = "stuttering" } = {}) {
  const { image } = compileKernel(model, { scalarsets, deadlock });
  let sent = [];
  const drain = () => {
    sent.push(hex(instance.waiting(0).subarray(RECORD_HEADER_BYTES)));
    instance.empty(0);
  };
  const instance = new KernelInstance(image, { count: 1, capacity: 1 }, drain);
  const { map } = instance;
  const pack = (cells) => instance.representative(stateType(model), cells);
  return {
    instance,
    key: (cells) => hex(pack(cells)),
    start() {
      sent = [];
      return { outcome: instance.exports.start(), successors: sent };
    },
    expand(cells) {
      sent = [];
      instance.takeTally();
      instance.inboxState(0).set(pack(cells));
      instance.exports.expand(0, 1, 0, 1);
      const goals = [...instance.bytes.subarray(map.goals, map.goals + map.goalCount)].map(Boolean);
      return { outcome: instance.outcome, successors: sent, goals, ...instance.takeTally() };
    },
  };
}
