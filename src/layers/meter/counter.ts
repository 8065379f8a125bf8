/** Running sums for one kind of call, one kind of step, or one path. */
export class Counter {
  calls = 0;
  failedCalls = 0;
  steps = 0;
  failedSteps = 0;
  bytesRead = 0;
  bytesWritten = 0;
  nanoseconds = 0;

  addStep(failed: boolean, bytesRead: number, bytesWritten: number, nanoseconds: number): void {
    this.steps++;
    if (failed) this.failedSteps++;
    this.bytesRead += bytesRead;
    this.bytesWritten += bytesWritten;
    this.nanoseconds += nanoseconds;
  }
}

export function counterIn(counters: Map<string, Counter>, name: string): Counter {
  let counter = counters.get(name);
  if (!counter) counters.set(name, (counter = new Counter()));
  return counter;
}
