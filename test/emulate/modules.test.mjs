import { emulate } from 'emufs/emulate';
import { execSync } from 'node:child_process';
import { once } from 'node:events';
import fs, { readFileSync } from 'node:fs';
import * as namespace from 'node:fs';
import { readFile } from 'fs/promises';
import { createRequire } from 'node:module';
import os, { tmpdir } from 'node:os';
import path, { join, posix } from 'node:path';
import { cwd } from 'node:process';
import { mock } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';
import { dir } from 'emufs';
import { eachOS, HOST, linux, windows } from './helpers.mjs';

const require = createRequire(import.meta.url);

for (const [name, make] of Object.entries(eachOS)) {
  test(`${name}: every way to import fs leads to the emulated one`, async (t) => {
    await emulate(make({ f: 'emulated' }), async () => {
      const readers = [fs.readFileSync, readFileSync, namespace.readFileSync, require('fs').readFileSync];
      readers.push(readFile, fs.promises.readFile, process.getBuiltinModule('fs').readFileSync);
      for (const read of readers) t.is(await read('f', 'utf8'), 'emulated');
    });
  });

  test(`${name}: promisify and the native forms keep their shapes`, async (t) => {
    const vfs = make({ 'only-here': 'abc' });
    await emulate(vfs, async () => {
      t.true(await promisify(fs.exists)('only-here'));
      const fd = fs.openSync('only-here');
      t.like(await promisify(fs.read)(fd, Buffer.alloc(8), 0, 8, 0), { bytesRead: 3 });
      t.is(fs.realpathSync.native('only-here'), vfs.abs('only-here'));
      t.is(await promisify(fs.realpath.native)('only-here'), vfs.abs('only-here'));
    });
  });

  test(`${name}: flags made from fs.constants mean what they say`, async (t) => {
    const { O_WRONLY, O_CREAT, O_APPEND, O_EXCL } = fs.constants;
    const append = O_WRONLY | O_CREAT | O_APPEND;
    await emulate(make(), async () => {
      fs.writeSync(fs.openSync('f', append), 'a');
      await fs.promises.writeFile('f', 'b', { flag: append });
      await once(fs.createWriteStream('f', { flags: append }).end('c'), 'close');
      t.is(fs.readFileSync('f', 'utf8'), 'abc');
      t.throws(() => fs.openSync('f', O_CREAT | O_EXCL), { code: 'EEXIST' });
    });
  });

  test(`${name}: a subclass of a stream works on the scope`, async (t) => {
    class Reader extends fs.ReadStream {}
    const stream = emulate(make({ f: 'text' }), () => new Reader('f', 'utf8'));
    t.true(stream instanceof Reader && stream instanceof fs.ReadStream);
    t.deepEqual(await stream.toArray(), ['text']);
  });

  test(`${name}: path.posix and path.win32 stay themselves`, async (t) => {
    const submodule = await import('node:path/posix');
    emulate(make(), () => {
      for (const flavour of [posix, path.win32.posix, submodule, submodule.default]) {
        t.deepEqual(
          [flavour.join('a', 'b'), flavour.relative('/a', '/a/b/c'), flavour.sep],
          ['a/b', 'b/c', '/'],
        );
      }
      t.is(path.win32.join('a', 'b'), 'a\\b');
    });
  });
}

test('as Windows, path, os, url and process all say so', (t) => {
  emulate(windows().as('bob'), () => {
    process.chdir('Users');
    t.deepEqual([process.platform, os.platform(), os.type()], ['win32', 'win32', 'Windows_NT']);
    t.deepEqual([path.sep, path.delimiter, os.EOL, os.devNull], ['\\', ';', '\r\n', '\\\\.\\nul']);
    t.deepEqual([cwd(), join('/a', 'b'), path.resolve('x')], ['C:\\Users', '\\a\\b', 'C:\\Users\\x']);
    t.deepEqual([tmpdir(), `${os.homedir}`], ['C:\\Users\\bob\\AppData\\Local\\Temp', 'C:\\Users\\bob']);
    t.is(process.getuid, undefined);
  });
  t.is(process.platform, HOST);
});

test('file URLs follow the OS and the working directory', (t) => {
  emulate(windows(), () => {
    const urls = ['a b', 'D:\\', 'd\\', '\\\\server\\share\\f'].map((path) => pathToFileURL(path).href);
    t.deepEqual(urls, ['file:///C:/a%20b', 'file:///D:/', 'file:///C:/d/', 'file://server/share/f']);
    t.is(fileURLToPath('file:///C:/a%20b.js'), 'C:\\a b.js');
    t.is(fileURLToPath('file:///a/b', { windows: false }), '/a/b');
    t.throws(() => fileURLToPath('file:///no/drive'), { code: 'ERR_INVALID_FILE_URL_PATH' });
    t.throws(() => pathToFileURL(1), { code: 'ERR_INVALID_ARG_TYPE' });
    fs.writeFileSync(pathToFileURL('by-url'), 'text');
    t.is(fs.readFileSync('C:\\by-url', 'utf8'), 'text');
  });
  emulate(linux(), () => {
    process.chdir('/tmp');
    t.deepEqual([pathToFileURL('f').href, pathToFileURL('/').href], ['file:///tmp/f', 'file:///']);
  });
});

test("a module's own URL still names its real file on the other OS", (t) => {
  const real = fileURLToPath(import.meta.url);
  for (const make of [linux, windows]) {
    emulate(make(), () => {
      t.is(fileURLToPath(import.meta.url), real);
      t.is(pathToFileURL(real).href, import.meta.url);
      t.throws(() => fs.readFileSync(new URL(import.meta.url)), { code: 'ENOENT' });
    });
  }
});

test('chdir and umask change the view, and fail as Node does', (t) => {
  const [vfs, realCwd] = [linux({ '/srv': dir({}, { mode: 0o700 }) }).as('bob'), process.cwd()];
  emulate(vfs, () => {
    process.chdir('/tmp');
    t.is(process.umask('077'), 0o022);
    t.is(process.umask(), 0o077);
    const error = t.throws(() => process.chdir('/srv'), {
      message: "EACCES: permission denied, chdir '/tmp' -> '/srv'",
    });
    t.like(error, { path: '/tmp', dest: '/srv', syscall: 'chdir' });
    t.regex(error.reason, /bob may not search/);
    t.throws(() => process.chdir(1), { code: 'ERR_INVALID_ARG_TYPE' });
    t.throws(() => process.umask('9'), { code: 'ERR_INVALID_ARG_VALUE' });
  });
  t.deepEqual([vfs.getwd(), vfs.umask(), process.cwd()], ['/tmp', 0o077, realCwd]);
});

test('root can borrow an identity, or give its own up for good', (t) => {
  const vfs = linux();
  const bob = vfs.idm.lookupUser('bob');
  emulate(vfs, () => {
    process.seteuid('bob');
    t.deepEqual(
      [process.getuid(), process.geteuid(), process.getgid(), process.getegid()],
      [0, bob.uid, 0, bob.gid],
    );
    t.throws(() => fs.readdirSync('/root'), { code: 'EACCES' });
    process.seteuid(0);
    process.initgroups('bob', bob.gid);
    process.setgid('bob');
    process.setuid(bob.uid);
    t.deepEqual([process.getuid(), process.getgroups()], [bob.uid, [bob.gid]]);
    for (const call of [() => process.setuid(0), () => process.setegid(0), () => process.setgroups([0])]) {
      t.throws(call, { code: 'EPERM' });
    }
    t.throws(() => process.setuid('nobody'), { code: 'ERR_UNKNOWN_CREDENTIAL' });
    t.throws(() => process.setuid({}), { code: 'ERR_INVALID_ARG_TYPE' });
  });
});

test.serial('spies and stubs work on top of the redirection', (t) => {
  t.teardown(() => mock.restoreAll());
  const spy = mock.method(fs, 'readFileSync');
  mock.method(process, 'cwd', () => '/stubbed');
  emulate(linux({ '/index.js': 'emulated' }), () => {
    t.is(fs.readFileSync('/index.js', 'utf8'), 'emulated');
    t.is(process.cwd(), '/stubbed');
  });
  t.is(spy.mock.callCount(), 1);
});

test('a child process starts as it does on the host', (t) => {
  const run = () => execSync('echo real', { encoding: 'utf8' }).trim();
  t.deepEqual([emulate(linux(), run), emulate(windows(), run)], ['real', 'real']);
});
