import { emulate, enter, leave, outside } from 'emufs/emulate';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import fsp from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import test from 'ava';
import { nodeFs, OsFS } from 'emufs';
import { HOST, linux, realFolder, windows } from './helpers.mjs';

test.serial('enter lasts until leave, across contexts, and yields to emulate and outside', async (t) => {
  const vfs = windows();
  await setImmediate().then(() => enter(vfs));
  t.teardown(leave);
  t.is(process.cwd(), 'C:\\');
  t.is(emulate(linux(), process.cwd), '/');
  t.is(outside(os.platform), HOST);
  leave();
  t.is(process.platform, HOST);
});

test.serial('a stream and a chain of callbacks keep to an entered scope after leave', async (t) => {
  const vfs = linux();
  enter(vfs);
  const stream = fs.createWriteStream('/tmp/stream');
  const chain = new Promise((done) => fs.mkdir('/tmp/d', () => fs.writeFile('/tmp/d/f', 'late', done)));
  leave();
  await Promise.all([once(stream.end('late'), 'close'), chain]);
  t.deepEqual([vfs.readFile('/tmp/stream', 'utf8'), vfs.readFile('/tmp/d/f', 'utf8')], ['late', 'late']);
});

test.serial('a runner that goes on from a callback of one test starts the next afresh', async (t) => {
  enter(linux());
  const platform = await new Promise((resolve) =>
    fs.stat('/', () => {
      leave();
      enter(windows());
      resolve(process.platform);
      leave();
    }),
  );
  t.is(platform, 'win32');
});

test.serial('entering twice is refused, since overlapping tests would share one filesystem', (t) => {
  enter(linux());
  t.teardown(leave);
  t.throws(() => enter(linux()), { message: /again before leave/ });
});

test('emulate returns what its function returns, and ends when that throws', async (t) => {
  t.is(await emulate(linux({ '/f': 'async' }), () => fsp.readFile('/f', 'utf8')), 'async');
  t.throws(() => emulate(windows(), () => fs.readFileSync('missing')), { code: 'ENOENT' });
  t.is(process.platform, HOST);
});

test('bad arguments are named', (t) => {
  t.throws(() => emulate({}, () => {}), { message: /first argument of emulate must be a filesystem/ });
  t.throws(() => emulate(linux()), { message: /second argument of emulate must be a function/ });
  t.throws(() => outside(), { message: /must be a function/ });
  t.throws(() => enter('linux'), { message: /must be a filesystem/ });
});

test('scopes nest, and outside steps out for all that it starts', async (t) => {
  const real = path.join(realFolder(t, { f: 'real' }), 'f');
  await emulate(linux({ '/f': 'outer' }), async () => {
    t.is(await emulate(windows({ 'C:\\f': 'inner' }), () => fsp.readFile('/f', 'utf8')), 'inner');
    t.is(await outside(() => setImmediate().then(() => fsp.readFile(real, 'utf8'))), 'real');
    t.is(fs.readFileSync('/f', 'utf8'), 'outer');
  });
});

test('a timer that outlives the function stays in the scope', async (t) => {
  const vfs = linux();
  const { promise } = emulate(vfs, () => ({
    promise: setTimeout(5).then(() => fs.writeFileSync('/tmp/late', '')),
  }));
  await promise;
  t.true(vfs.exists('/tmp/late'));
});

test('100 concurrent scopes of mixed OS and user never see each other', async (t) => {
  const look = async (id) => {
    process.chdir(os.homedir());
    await setTimeout(id % 7);
    await fsp.writeFile(`file-${id}`, String(id));
    await new Promise((done) => fs.appendFile(`file-${id}`, '!', done));
    const [chunk] = await fs.createReadStream(`file-${id}`, 'utf8').toArray();
    const names = fs.readdirSync('.').filter((name) => name.startsWith('file-'));
    return [process.platform, os.userInfo().username, path.resolve(...names), path.sep, chunk];
  };
  const cases = Array.from({ length: 100 }, (_, id) => ({ id, user: id % 3 ? 'alice' : 'bob' }));
  t.deepEqual(
    await Promise.all(
      cases.map(({ id, user }) => emulate((id % 2 ? linux : windows)().as(user), () => look(id))),
    ),
    cases.map(({ id, user }) =>
      id % 2
        ? ['linux', user, `/home/${user}/file-${id}`, '/', `${id}!`]
        : ['win32', user, `C:\\Users\\${user}\\file-${id}`, '\\', `${id}!`],
    ),
  );
});

test('a real descriptor, handle or stream stays real inside a scope', async (t) => {
  const real = path.join(realFolder(t), 'log');
  const handle = await fsp.open(real, 'a');
  await emulate(windows(), async () => {
    fs.writeSync(handle.fd, 'a');
    const cwd = await new Promise((done) => fs.writeFile(handle.fd, 'b', () => done(process.cwd())));
    t.is(cwd, 'C:\\');
    await fsp.appendFile(handle, 'c');
    await once(fs.createWriteStream('', { fd: handle }).end('d'), 'close');
  });
  t.is(fs.readFileSync(real, 'utf8'), 'abcd');
});

test('an emulated descriptor works where the context is lost and in inner scopes, but not in others', (t) => {
  const vfs = linux();
  const emitter = new EventEmitter();
  const fd = emulate(vfs, () => {
    const fd = fs.openSync('/root/log', 'w');
    emulate(vfs.as('bob'), () => fs.writeSync(fd, 'inner '));
    emitter.on('line', (line) => fs.writeSync(fd, line));
    return fd;
  });
  emitter.emit('line', 'lost');
  t.throws(() => emulate(linux(), () => fs.writeSync(fd, 'other')), { code: 'EBADF' });
  fs.closeSync(fd);
  t.is(vfs.readFile('/root/log', 'utf8'), 'inner lost');
  t.throws(() => fs.closeSync(fd), { code: 'EBADF' });
});

test.serial('a nested enter is undone by one leave, as hooks around subtests need', (t) => {
  enter(windows());
  t.throws(() => enter(linux()), { message: /nested: true/ });
  enter(linux(), { nested: true });
  const inner = process.cwd();
  leave();
  const outer = process.cwd();
  leave();
  t.deepEqual([inner, outer, process.platform], ['/', 'C:\\', HOST]);
});

test.serial('a call that is still pending at leave gives a warning', async (t) => {
  const warned = once(process, 'warning');
  enter(linux());
  const pending = fsp.mkdir('/forgotten');
  leave();
  await pending;
  t.is((await warned)[0].code, 'EMUFS_NOT_AWAITED');
});

test('an argument too many is refused, since it was meant to matter', (t) => {
  const vfs = linux();
  t.throws(() => emulate(vfs, () => {}, { user: 'bob' }), { message: /pass vfs\.as\('name'\)/ });
  t.throws(() => nodeFs(vfs, { user: 'bob' }), { message: /pass vfs\.as\('name'\)/ });
  t.throws(() => vfs.as('bob', () => {}), { message: /use emulate/ });
  t.throws(() => enter(vfs, () => {}), { message: /enter options must be/ });
  t.throws(() => new OsFS('/srv'), { message: /sub\(dir\)/ });
  t.is([vfs, vfs].map(nodeFs).length, 2);
});
