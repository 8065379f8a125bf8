import assert from 'node:assert/strict';
import { once } from 'node:events';
import realFs from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { flag, one, some } from './support/arbitraries.mjs';
import { asNodeDoes, attempt, onBothSides, onLinux, search, testIf } from './support/twins.mjs';

/** Every event of a stream up to its last. */
function eventsOf(stream, closes = true) {
  const events = [];
  return new Promise((resolve) => {
    for (const name of [
      'open',
      'ready',
      ...(stream.read ? ['data'] : []),
      'end',
      'finish',
      'error',
      'close',
    ]) {
      stream.on(name, (value) => {
        events.push(name === 'data' || name === 'error' ? [name, value] : name);
        if (name === 'close' || (!closes && ['end', 'finish', 'error'].includes(name))) resolve(events);
      });
    }
  });
}

/** Runs a stream on a path, a descriptor or a handle, and tells what happened and whether the file is left open. */
async function runStream(fs, create, { source, flags, aborted, ...options }, use = () => {}) {
  fs.writeFileSync('f', 'héllo wörld');
  const handle = source.endsWith('handle') ? await fs.promises.open('f', flags) : undefined;
  const fd = source === 'fd' ? fs.openSync('f', flags) : handle;
  const controller = new AbortController();
  // Node does not wait for the opening of a path if the abort came first.
  if (aborted && fd) controller.abort();
  const all = { ...options, flags, fd, signal: controller.signal };
  const stream = source === 'own handle' ? handle[create](all) : fs[create](fd ? undefined : source, all);
  const ended = eventsOf(stream, options.autoClose !== false || aborted);
  if (aborted) controller.abort();
  use(stream);
  const events = await ended;
  const isOpen = stream.fd !== null;
  const facts = { events, isOpen, path: stream.path, count: stream.bytesRead ?? stream.bytesWritten };
  if (handle) await Promise.all([stream.destroy(), handle.close()]);
  else if (isOpen) fs.closeSync(stream.fd);
  return facts;
}

const common = {
  source: one('f', 'f', 'fd', 'handle', 'own handle', 'no/f', '.'),
  aborted: one(false, false, false, true),
};
const merged = (required, optional) =>
  fc.tuple(fc.record(required), some(optional)).map((parts) => Object.assign({}, ...parts));

async function agreeFor(t, arbitrary, scenario) {
  const property = fc.asyncProperty(arbitrary, async (options) => {
    const { real, emulated } = await onBothSides((fs) => scenario(fs, options));
    assert.deepEqual(emulated, real);
  });
  await t.notThrowsAsync(
    fc.assert(property, { ...search(120), endOnFailure: true, includeErrorInReport: true }),
  );
}

onLinux('a read stream gives the events and the data of Node', (t) => {
  const options = merged(
    { ...common, flags: one('r', 'r', 'r+', 'a') },
    {
      start: one(0, 2),
      end: one(2, 5, 99),
      highWaterMark: one(1, 4),
      encoding: one('utf8', 'hex'),
      autoClose: flag,
    },
  );
  return agreeFor(t, options, (fs, given) => runStream(fs, 'createReadStream', given));
});

onLinux('a write stream gives the events and the file of Node', (t) => {
  const options = merged(
    { ...common, flags: one('w', 'r+', 'a', 'r') },
    { start: one(0, 2, 30), highWaterMark: one(1), encoding: one('latin1'), autoClose: flag, flush: flag },
  );
  const write = (stream) => {
    for (const chunk of ['é', Buffer.from('bc'), 'd']) stream.write(chunk);
    stream.end('e');
  };
  return agreeFor(t, options, (fs, given) => runStream(fs, 'createWriteStream', given, write));
});

onLinux('a pipeline copies a large file by URL and by Buffer path', asNodeDoes, async (fs) => {
  await pipeline(
    Readable.from(['a'.repeat(200_000), 'b']),
    new fs.WriteStream(Buffer.from('f'), { mode: 0o600 }),
  );
  const source = fs.ReadStream(pathToFileURL('f'));
  await pipeline(source, fs.createWriteStream('g'));
  return [source.path, source.bytesRead, source instanceof fs.ReadStream];
});

onLinux('closing a handle lets its write stream finish', asNodeDoes, async (fs) => {
  const handle = await fs.promises.open('f', 'w');
  const stream = handle.createWriteStream();
  for (const chunk of 'abc') stream.write(chunk);
  await handle.close();
  return [handle.fd, stream.bytesWritten];
});

onLinux('a class can extend a stream, and options can be inherited', asNodeDoes, async (fs) => {
  fs.writeFileSync('f', 'abcdef');
  class Tail extends fs.ReadStream {}
  const tail = new Tail('f', Object.create({ start: 3 }));
  return [tail instanceof Tail, await tail.toArray()];
});

onLinux('bad options of a stream are refused at once', asNodeDoes, async (fs) => {
  const handle = await fs.promises.open('f', 'w');
  const options = [
    5,
    'odd',
    { start: -1 },
    { start: '1' },
    { fd: 'x' },
    { fd: -1 },
    { fs: {} },
    { fd: handle, fs },
  ];
  const calls = [
    ...options.map((option) => ['f', option]),
    [undefined],
    [5],
    ['a\0'],
    [new URL('http://localhost')],
  ];
  const outcomes = [];
  for (const create of [fs.createReadStream, fs.createWriteStream])
    for (const args of calls) outcomes.push(await attempt(() => create(...args)));
  await handle.close();
  return outcomes;
});

testIf('Utf8Stream' in realFs)('Utf8Stream writes, makes directories and reopens', asNodeDoes, async (fs) => {
  for (const sync of [true, false]) {
    const stream = new fs.Utf8Stream({ dest: `${sync}/logs/a`, mkdir: true, sync, fsync: true });
    await once(stream, 'ready');
    stream.write('one\n');
    await once(stream, 'drain');
    stream.reopen(`${sync}/logs/b`);
    await once(stream, 'ready');
    stream.write('two\n');
    stream.end();
    await once(stream, 'close');
  }
  return attempt(() => new fs.Utf8Stream(null));
});
