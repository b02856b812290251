// A step may take a microsecond or a second, so the number of steps between two pauses follows the
// clock. A pause never changes which steps are taken.

const MAX_STEPS_BETWEEN_PAUSES = 64;
const MILLISECONDS_BETWEEN_PAUSES = 10;

export class Pace {
  private stride = 1;
  private left = 1;
  private pausedAt = performance.now();

  /** Is asked after each step. */
  isPauseDue(): boolean {
    if (--this.left > 0) return false;
    const now = performance.now();
    const isQuick = now - this.pausedAt < MILLISECONDS_BETWEEN_PAUSES;
    this.left = this.stride = isQuick ? Math.min(2 * this.stride, MAX_STEPS_BETWEEN_PAUSES) : 1;
    this.pausedAt = now;
    return true;
  }
}
