// The point that the user means. A pointer on its way to a button crosses the plot and sweeps the
// crosshair along, so the crosshair goes back to where the pointer last came to rest.

const REST_MS = 160;
const HESITATION_MS = 1500; // off the curve, a shorter pause does not undo a rest on it
const STILL_PIXELS = 4;

export class RestingPoint {
  /** The place on the curve at which the pointer last rested. */
  place = 0;
  #isOnCurve = false;
  #still = null; // where the pointer has been since when, and its longest pause there
  #movedAt = 0;

  /** A key, a click or a new frontier has put the crosshair here. */
  reset(place) {
    [this.place, this.#isOnCurve, this.#still] = [place, false, null];
  }

  /**
   * The pointer is now at { x, y, time }. Until now the crosshair was `shown` at a `place`, with the
   * pointer on the curve (`isOnCurve`) or not.
   */
  move(pointer, shown) {
    const still = this.#still;
    this.#notePause(pointer.time, shown);
    if (still && Math.hypot(pointer.x - still.x, pointer.y - still.y) <= STILL_PIXELS) return;
    this.#endStillness(pointer.time);
    this.#still = { ...pointer, pause: -1 };
  }

  /** The pointer has left at this time. Gives the place for the crosshair to stay at. */
  leave(time, shown) {
    this.#notePause(time, shown);
    this.#endStillness(time);
    this.reset(this.place);
    return this.place;
  }

  /** A hand starts off slowly, so the place meant is that of the longest pause, and not the last. */
  #notePause(time, shown) {
    const pause = time - this.#movedAt;
    if (this.#still && pause > this.#still.pause) Object.assign(this.#still, { pause, shown });
    this.#movedAt = time;
  }

  #endStillness(time) {
    if (!this.#still) return;
    const { place, isOnCurve } = this.#still.shown;
    const needed = this.#isOnCurve && !isOnCurve ? HESITATION_MS : REST_MS;
    if (time - this.#still.time >= needed) [this.place, this.#isOnCurve] = [place, isOnCurve];
  }
}
