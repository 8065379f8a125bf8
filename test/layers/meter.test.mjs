import test from 'ava';
import { Readable } from 'node:stream';
import { compareReports, FailFS, MemFS, MeterFS, nodeFs } from 'emufs';

const FILES = { '/srv': { 'a.txt': 'hello', lib: { 'b.txt': 'abc' } } };
const metered = (options, machine) =>
  new MeterFS(new MemFS({ users: { bob: {} }, files: FILES, ...machine }), options);
const counts = (rows) => Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, row.count]));
const callsOf = (meter) => counts(meter.report().calls);

for (const [surface, read] of Object.entries({
  'a utility': (meter) => meter.readFile('/srv/a.txt'),
  readFileSync: (meter) => nodeFs(meter).readFileSync('/srv/a.txt'),
  'a callback': (meter) => new Promise((done) => nodeFs(meter).readFile('/srv/a.txt', done)),
  'a promise': (meter) => nodeFs(meter).promises.readFile('/srv/a.txt'),
  'node:fs over another layer': (meter) => nodeFs(new FailFS(meter)).readFileSync('/srv/a.txt'),
})) {
  test(`reading a file through ${surface} is one call of four steps`, async (t) => {
    const meter = metered();
    await read(meter);
    const { calls, steps } = meter.report();
    t.deepEqual(calls, { readFile: { count: 1, errors: 0, steps: 4, bytesRead: 5, bytesWritten: 0 } });
    t.deepEqual(counts(steps), { close: 1, fstat: 1, open: 1, read: 1 });
  });
}

test('calls on an open file are calls of the program', (t) => {
  const meter = metered();
  const file = meter.create('/srv/new');
  file.write('abcd');
  file.writeAt('e', 4);
  file.readAt(Buffer.alloc(9), 0);
  file.close();
  t.deepEqual(callsOf(meter), { close: 1, create: 1, readAt: 1, write: 1, writeAt: 1 });
  t.like(meter.report().total, { steps: 6, bytesRead: 5, bytesWritten: 5, paths: 1 });
});

test('a miss is a failed step, but a failed call only if it throws', (t) => {
  const meter = metered();
  meter.exists('/nothing');
  t.throws(() => meter.readFile('/nothing'), { code: 'ENOENT' });
  t.like(meter.report(), {
    total: { calls: 2, failedCalls: 1, failedSteps: 2 },
    calls: { exists: { errors: 0 }, readFile: { errors: 1 } },
    busiestPaths: [{ path: '/nothing', errors: 2 }],
  });
});

test('what a walk does is one call, and what its consumer does is not part of it', (t) => {
  const meter = metered();
  for (const { path } of meter.walk('/srv')) meter.stat(path);
  meter.walkDir('/srv', (path) => void meter.lstat(path));
  t.deepEqual(callsOf(meter), { lstat: 4, stat: 4, walk: 1, walkDir: 1 });
  t.like(meter.report().calls, { walk: { steps: 3 }, walkDir: { steps: 3 } });
});

test('steps after an await still belong to their call', async (t) => {
  const meter = metered();
  const { promises } = nodeFs(meter);
  await Promise.all([
    promises.writeFile('/srv/x', Readable.from(['ab', 'cd'])),
    meter.writeReader('/srv/y', Readable.from(['e'])),
    promises.stat('/srv'),
  ]);
  await t.throwsAsync(meter.writeReader('/srv', Readable.from([])), { code: 'EISDIR' });
  t.deepEqual(callsOf(meter), { stat: 1, writeFile: 1, writeReader: 2 });
  t.like(meter.report().calls, { writeFile: { bytesWritten: 4 }, writeReader: { errors: 1 } });
});

test('views made by as count into the same report', (t) => {
  const meter = metered();
  t.throws(() => meter.as('bob').writeFile('/srv/a.txt', ''), { code: 'EACCES' });
  t.like(meter.report().calls, { writeFile: { count: 1, errors: 1 } });
});

test('a meter under a meter sees the same node:fs calls', (t) => {
  const inner = metered();
  const outer = new MeterFS(inner);
  nodeFs(outer).rmSync('/srv', { recursive: true });
  t.deepEqual(inner.report(), outer.report());
  t.deepEqual(callsOf(inner), { rm: 1 });
});

test('all spellings of a path count together', (t) => {
  const meter = metered({}, { osType: 'windows' });
  meter.chdir('C:\\srv');
  meter.reset();
  for (const path of ['a.txt', 'C:/SRV/A.TXT', '\\\\?\\C:\\srv\\a.txt', 'lib\\..\\a.txt']) meter.stat(path);
  meter.stat('lib');
  t.deepEqual(
    meter.report().busiestPaths.map(({ path, steps }) => [path, steps]),
    [
      ['C:\\srv\\a.txt', 4],
      ['C:\\srv\\lib', 1],
    ],
  );
  t.is(meter.report({ top: 1 }).busiestPaths.length, 1);
});

test('metering does not change the error for a bad path or a lost working directory', (t) => {
  const meter = metered();
  t.throws(() => meter.stat(42), { code: 'ERR_INVALID_ARG_VALUE' });
  meter.chdir('/srv/lib');
  meter.removeAll('/srv/lib');
  t.throws(() => meter.writeFile('x', ''), { message: "ENOENT: no such file or directory, open 'x'" });
});

test('reading, probing or listing the same thing again is waste', (t) => {
  const meter = metered();
  for (let round = 0; round < 4; round++) meter.readFile('/srv/a.txt');
  for (let round = 0; round < 3; round++) meter.exists('/srv/.config');
  meter.readDir('/srv');
  nodeFs(meter).opendirSync('/srv').readSync();
  t.deepEqual(meter.report().waste, [
    { path: '/srv/a.txt', kind: 'read', repeats: 3 },
    { path: '/srv/.config', kind: 'probed', repeats: 2 },
    { path: '/srv', kind: 'listed', repeats: 1 },
  ]);
  t.is(meter.report({ top: 0 }).total.repeats, 6);
});

test('looking again after a change is no waste, and nor is reading in pieces', (t) => {
  const meter = metered();
  for (const text of ['one', 'two', 'three']) {
    meter.writeFile('/srv/next', text);
    meter.rename('/srv/next', '/srv/a.txt');
    meter.readFile('/srv/a.txt');
    meter.readDir('/srv');
  }
  const file = meter.open('/srv/lib/b.txt');
  while (file.read(Buffer.alloc(1)));
  t.deepEqual(meter.report().waste, []);
  file.seek(0);
  file.read(Buffer.alloc(1));
  t.deepEqual(meter.report().waste, [{ path: '/srv/lib/b.txt', kind: 'read', repeats: 1 }]);
});

test('a report is plain data, and later calls do not change it', (t) => {
  const meter = metered({ cost: 'hdd' });
  meter.glob('/srv/**');
  const report = meter.report();
  const stored = JSON.parse(JSON.stringify(report));
  meter.glob('/srv/**');
  t.deepEqual(report, stored);
});

test('a report reads as tables', (t) => {
  const meter = metered();
  meter.writeFile('/big', Buffer.alloc(12345));
  meter.exists('/x');
  meter.exists('/x');
  t.is(
    `${meter.report()}`,
    `3 calls (0 failed) in 5 steps on 2 paths; 0 bytes read, 12,345 written

Call       count  steps  errors  bytes read  bytes written
exists         2      2       0           0              0
writeFile      1      3       0           0         12,345

Step   count  errors  bytes read  bytes written
close      1       0           0              0
open       1       0           0              0
stat       2       2           0              0
write      1       0           0         12,345

Busiest path  steps  errors  bytes read  bytes written
/big              3       0           0         12,345
/x                2       2           0              0

Waste          what  repeats
/x     probed again        1`,
  );
});

test('reset forgets everything, and files that are open go on counting', (t) => {
  const meter = metered({ trace: true });
  const file = meter.open('/srv/a.txt');
  meter.reset();
  t.deepEqual(meter.report(), metered().report());
  t.deepEqual(meter.trace().traceEvents, []);
  file.read(Buffer.alloc(2));
  t.like(meter.report().busiestPaths, [{ path: '/srv/a.txt', bytesRead: 2 }]);
});

test('a cost model turns steps and bytes into time', (t) => {
  const cost = { stepMs: 1, ops: { open: 10 }, readBytesPerSecond: 1000, writeBytesPerSecond: 100 };
  const meter = metered({ cost });
  meter.readFile('/srv/a.txt');
  meter.writeFile('/srv/a.txt', 'ab');
  t.like(meter.report(), {
    total: { simulatedMs: 50 },
    calls: { readFile: { simulatedMs: 18 }, writeFile: { simulatedMs: 32 } },
  });
  t.regex(`${meter.report()}`, /50 ms simulated, on the assumptions of the 'custom' cost model/);
});

test('the presets rank as their devices do', (t) => {
  const [ssd, network, hdd] = ['ssd', 'network', 'hdd'].map((cost) => {
    const meter = metered({ cost });
    meter.glob('/srv/**');
    return meter.report().total.simulatedMs;
  });
  t.true(ssd > 0 && ssd < network && network < hdd);
});

test('a trace nests steps in calls, in simulated time', (t) => {
  const meter = metered({ trace: true, cost: { stepMs: 1 } });
  meter.writeFile('/f', 'abc');
  t.throws(() => meter.mkdir('/f'));
  t.deepEqual(
    meter.trace().traceEvents.map(({ cat, name, ph, ts, dur, args }) => [cat, name, ph, ts, dur, args]),
    [
      ['call', 'writeFile', 'X', 0, 3000, { path: '/f' }],
      ['step', 'open', 'X', 0, 1000, { path: '/f' }],
      ['step', 'write', 'X', 1000, 1000, { path: '/f', bytes: 3 }],
      ['step', 'close', 'X', 2000, 1000, { path: '/f' }],
      ['call', 'mkdir', 'X', 3000, 1000, { path: '/f', error: 'EEXIST' }],
      ['step', 'mkdir', 'X', 3000, 1000, { path: '/f', error: 'EEXIST' }],
    ],
  );
});

test('a trace stops at its limit and says how much it dropped', (t) => {
  const meter = metered({ trace: 3 });
  for (let round = 0; round < 10; round++) meter.stat('/srv');
  t.is(meter.trace().traceEvents.length, 3);
  t.deepEqual(meter.trace().otherData, { clock: 'real', droppedEvents: 17 });
  t.is(meter.report().total.calls, 10);
});

test('two reports can be compared, also after being stored', (t) => {
  const meter = metered();
  meter.stat('/srv');
  meter.stat('/srv');
  const before = JSON.parse(JSON.stringify(meter.report()));
  meter.reset();
  meter.readDir('/srv');
  const comparison = compareReports(before, meter.report());
  t.deepEqual(comparison.total.calls, { before: 2, after: 1, change: -1 });
  t.deepEqual(comparison.steps, {
    readDir: { before: 0, after: 1, change: 1 },
    stat: { before: 2, after: 0, change: -2 },
  });
  t.regex(`${comparison}`, /^calls +2 +1 +-1 +-50%$/m);
});

test('bad options are refused by name', (t) => {
  t.throws(() => metered({ cost: 'floppy' }), { message: /options\.cost must be 'ssd' or/ });
  t.throws(() => metered({ cost: { ops: { readFile: 1 } } }), { message: /ops has no field 'readFile'/ });
  t.throws(() => metered({ cost: { stepMs: -1 } }), { message: /stepMs must be/ });
  t.throws(() => metered().trace(), { message: /trace: true/ });
  t.throws(() => compareReports(metered(), metered().report()), { message: /first report must be/ });
});

test('views made by sub count their calls too, at the paths of the meter', (t) => {
  const meter = metered();
  const view = meter.sub('/srv').sub('lib').as('bob');
  meter.reset();
  view.readFile('/b.txt');
  t.deepEqual(callsOf(meter), { readFile: 1 });
  t.like(meter.report().busiestPaths, [{ path: '/srv/lib/b.txt', bytesRead: 3 }]);
});

test('an asynchronous recursive copy is one call', async (t) => {
  const meter = metered();
  await nodeFs(meter).promises.cp('/srv', '/copy', { recursive: true });
  t.deepEqual(callsOf(meter), { cp: 1 });
});
