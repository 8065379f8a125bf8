/** A call or a step, as a complete event of Chrome's trace-event format. Times are in microseconds. */
export interface TraceEvent {
  name: string;
  cat: 'call' | 'step';
  ph: 'X';
  ts: number;
  dur: number;
  pid: number;
  tid: number;
  args: { path?: string; bytes?: number; error?: string };
}

/** As JSON, this opens in Perfetto and in Chrome's performance panel. */
export interface Trace {
  traceEvents: TraceEvent[];
  displayTimeUnit: 'ms';
  otherData: { clock: 'simulated' | 'real'; droppedEvents: number };
}

// Taken at load, because a test runner's fake timers replace it.
const { hrtime } = process;

/** Keeps the first `limit` events, and counts the rest. */
export class Tracer {
  private readonly events: TraceEvent[] = [];
  private readonly origin = hrtime.bigint();
  private dropped = 0;

  /** Without a simulated clock, which gives nanoseconds, times are real. */
  constructor(
    private readonly limit: number,
    private readonly simulatedClock: (() => number) | undefined,
  ) {}

  begin(cat: TraceEvent['cat'], name: string, path: unknown): TraceEvent | undefined {
    if (this.events.length >= this.limit) return void this.dropped++;
    const args = typeof path === 'string' ? { path } : {};
    const event: TraceEvent = { name, cat, ph: 'X', ts: this.now(), dur: 0, pid: 1, tid: 1, args };
    this.events.push(event);
    return event;
  }

  end(event: TraceEvent, error: string | undefined, bytes: number): void {
    event.dur = Math.round((this.now() - event.ts) * 1000) / 1000;
    if (error !== undefined) event.args.error = error;
    if (bytes > 0) event.args.bytes = bytes;
  }

  export(): Trace {
    return {
      traceEvents: this.events.map((event) => ({ ...event, args: { ...event.args } })),
      displayTimeUnit: 'ms',
      otherData: { clock: this.simulatedClock ? 'simulated' : 'real', droppedEvents: this.dropped },
    };
  }

  private now(): number {
    return (this.simulatedClock?.() ?? Number(hrtime.bigint() - this.origin)) / 1000;
  }
}
