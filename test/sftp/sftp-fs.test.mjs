import test from 'ava';
import { IdentityError } from 'emufs';
import { namesIn } from '../support/outcomes.mjs';
import { connect, testCommonBehaviour, testDenials } from './behaviour.mjs';
import { startMemoryServer } from './servers.mjs';

test.before(async (t) => {
  [t.context.server, t.context.terse] = await Promise.all([
    startMemoryServer(),
    startMemoryServer({ isTerse: true }),
  ]);
});
test.after.always((t) => [t.context.server, t.context.terse].forEach((server) => server.stop()));

testCommonBehaviour(test.serial);
testDenials(test.serial);

test.serial("users and groups are the server's, and cannot be changed", (t) => {
  const vfs = connect(t);
  t.deepEqual(vfs.user, { name: 'alice', uid: 1000, gid: 1000, groups: [1000, 50] });
  t.is(vfs.idm.lookupUserId(vfs.stat('/tmp/bobs').uid).name, 'bob');
  t.deepEqual(
    [vfs.homeDir(), vfs.homeDir('alice'), vfs.homeDir('root')],
    ['/home/alice', '/home/alice', '/root'],
  );
  t.throws(() => vfs.idm.addUser('carol'), { instanceOf: IdentityError, message: /read-only/ });
  t.regex(t.throws(() => vfs.as('bob'), { code: 'ENOSYS' }).reason, /acts only as alice/);
});

test.serial('a view has a working directory and a umask of its own', (t) => {
  const vfs = connect(t);
  vfs.setUmask(0o027);
  const view = vfs.as('alice');
  t.deepEqual([view.getwd(), view.setUmask(0)], [vfs.getwd(), 0o027]);
  view.chdir('..');
  t.deepEqual([view.getwd(), vfs.umask()], [vfs.dir(vfs.getwd()), 0o027]);
});

test.serial("another's file gives EPERM where ownership counts, and EACCES where the mode does", (t) => {
  const vfs = connect(t);
  t.throws(() => vfs.chmod('/tmp/bobs', 0o777), { code: 'EPERM' });
  t.throws(() => vfs.unlink('/tmp/bobs'), { code: 'EPERM' });
  t.throws(() => vfs.rename('/tmp/bobs', 'mine'), { code: 'EPERM' });
  t.throws(() => vfs.writeFile('/tmp/bobs', ''), { code: 'EACCES' });
  t.throws(() => vfs.chmod('/home/bob/f', 0o777), { code: 'EACCES' });
});

test.serial('what needs an extension that the server lacks is refused, and nothing is lost', (t) => {
  const vfs = connect(t);
  vfs.writeFile('a', 'a');
  vfs.writeFile('b', 'b');
  vfs.symlink('a', 'l');
  t.false(vfs.features.hardLinks);
  for (const call of [
    () => vfs.link('a', 'c'),
    () => vfs.statfs('.'),
    () => vfs.open('a').sync(),
    () => vfs.lchown('l', -1),
  ]) {
    t.regex(t.throws(call, { code: 'ENOSYS' }).reason, /lacks the extension/);
  }
  t.throws(() => vfs.rename('a', 'b'), { code: 'EEXIST' });
  vfs.rename('a', 'c');
  t.deepEqual([vfs.readFile('b', 'utf8'), vfs.readFile('c', 'utf8')], ['b', 'a']);
});

test.serial('a rename that fails says what is in the way', (t) => {
  const vfs = connect(t);
  vfs.mkdirAll('d/sub');
  vfs.mkdir('e');
  vfs.writeFile('f', '');
  const cases = {
    'f e': 'EISDIR',
    'e d': 'ENOTEMPTY',
    'e f/x': 'ENOTDIR',
    'x y': 'ENOENT',
    'd/. e': 'EBUSY',
  };
  for (const [paths, code] of Object.entries(cases))
    t.throws(() => vfs.rename(...paths.split(' ')), { code });
});

test.serial("odd statuses become the nearest code, with the server's words as the reason", (t) => {
  const vfs = connect(t);
  for (const [status, code] of Object.entries({
    4: 'EIO',
    8: 'ENOSYS',
    11: 'EEXIST',
    12: 'EROFS',
    99: 'EIO',
  })) {
    const error = t.throws(() => vfs.chmod(`status-${status}`, 0), { code });
    t.regex(error.reason, new RegExp(`SFTP status ${status}`));
  }
  t.throws(() => vfs.writeFile('small-disk', Buffer.alloc(1_000_000)), { message: /^ENOSPC.*write$/ });
  t.deepEqual(namesIn(vfs, '.'), ['small-disk']);
});

test.serial('a server that hides its users, opens no directory and lists bare names still works', (t) => {
  const vfs = connect(t, t.context.terse.options);
  t.like(vfs.user, { name: 'alice', uid: 1000, gid: 1000 });
  vfs.mkdirAll('d/sub');
  const opened = vfs.open('d');
  opened.chmod(0o700);
  t.is(opened.stat().mode, 0o40700);
  t.deepEqual(
    opened.readDir().map(({ name, type }) => [name, type]),
    [['sub', 'directory']],
  );
  t.throws(() => vfs.readFile('d'), { code: 'EISDIR' });
});

test.serial('bad arguments are refused before anything is sent', (t) => {
  const vfs = connect(t);
  for (const call of [
    () => vfs.stat('a\0b'),
    () => vfs.rename('a'),
    () => vfs.symlink(1, 'l'),
    () => vfs.mkdir('d', 'rwx'),
    () => vfs.access('.', 8),
    () => vfs.setOwner('.', 0.5, 0, true),
    () => vfs.open('.').readBytes('text', 0),
  ]) {
    t.throws(call, { code: 'ERR_INVALID_ARG_VALUE' });
  }
  t.deepEqual(namesIn(vfs, '.'), []);
});
