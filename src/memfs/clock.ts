import { toMilliseconds, type Time } from '../vfs';

// Small enough that hundreds of steps still round to the same Date, and exact in a double.
const STEP = 1 / 1024;
const LONGEST_LEAD = 0.5 - STEP;

/** Gives the times of files, in milliseconds. */
export class Clock {
  /** Whether anyone has seen a time since the last step. */
  isObserved = false;
  private wall = 0;
  private lead = 0;

  constructor(readonly source: (() => Time) | undefined) {}

  now(): number {
    if (this.source !== undefined) return toMilliseconds("The clock's result", this.source());
    // Many calls fit in a millisecond here. As with Linux's multigrain timestamps, a change that follows a
    // stat gets a later time all the same.
    const wall = Date.now();
    if (wall !== this.wall) this.lead = 0;
    else if (this.isObserved && this.lead < LONGEST_LEAD) this.lead += STEP;
    this.wall = wall;
    this.isObserved = false;
    return wall + this.lead;
  }
}
