import type { Account } from "../../store/control.js";
import { Numbers } from "../../system/numbers.js";

export const NONE = -1;

const FIRST_SLOTS = 1024;

/** A stack of states that can say where a state lies in it. */
export class OpenStates {
  private readonly states: Numbers;
  /**
   * Positions plus one, by linear probing. Entries leave in the reverse of the order in which they
   * came, so emptying a slot breaks no chain.
   */
  private slots = new Uint32Array(FIRST_SLOTS);

  constructor(private readonly account?: Account) {
    this.states = new Numbers(account);
  }

  get length(): number {
    return this.states.length;
  }

  at(position: number): number {
    return this.states.items[position];
  }

  /** Gives `NONE` if it is not there. */
  positionOf(state: number): number {
    return this.slots[this.slotOf(state)] - 1;
  }

  push(state: number): void {
    if (2 * this.length === this.slots.length) this.grow();
    this.states.push(state);
    this.slots[this.slotOf(state)] = this.length;
  }

  pop(): number {
    this.slots[this.slotOf(this.at(this.length - 1))] = 0;
    return this.states.pop();
  }

  private slotOf(state: number): number {
    const { slots } = this;
    let slot = Math.imul(state, 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    while (slots[slot] !== 0 && this.at(slots[slot] - 1) !== state) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private grow(): void {
    this.account?.add(this.slots.byteLength);
    this.slots = new Uint32Array(2 * this.slots.length);
    for (let at = 0; at < this.length; at++) this.slots[this.slotOf(this.at(at))] = at + 1;
  }
}
