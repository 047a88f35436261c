// The point that the user means. A pointer on its way to a button crosses the plot and sweeps the
// crosshair along, so the crosshair goes back to where the pointer last came to rest.

const REST_MS = 160;
const STILL_PIXELS = 4;

export class RestingPoint {
  /** The place on the curve at which the pointer last rested. */
  place = 0;
  #still = null; // where the pointer is, and since when

  /** A key, a click or a new frontier has put the crosshair here. */
  reset(place) {
    [this.place, this.#still] = [place, null];
  }

  /** The pointer is now at { x, y, time }. Until now the crosshair stood at `place`. */
  move(pointer, place) {
    const still = this.#still;
    if (still && Math.hypot(pointer.x - still.x, pointer.y - still.y) <= STILL_PIXELS) return;
    if (this.isResting(pointer.time)) this.place = place;
    this.#still = pointer;
  }

  isResting(time) {
    return !this.#still || time - this.#still.time >= REST_MS;
  }

  /** The pointer has left at this time, with the crosshair at `place`. Gives the place to stay at. */
  leave(time, place) {
    this.reset(this.isResting(time) ? place : this.place);
    return this.place;
  }
}
