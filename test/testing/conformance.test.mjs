import test from 'ava';
import {
  BasePathFS,
  CacheOnReadFS,
  CopyOnWriteFS,
  Layer,
  LayerFile,
  MemFS,
  OsFS,
  ReadOnlyFS,
  RegexpFS,
  fsError,
} from 'emufs';
import { checkVFS } from 'emufs/testing';

const BACKENDS = {
  'MemFS as Linux': () => new MemFS(),
  'MemFS as Windows': () => new MemFS({ osType: 'windows' }),
  OsFS: () => new OsFS(),
};

/** Each gets a backend and a directory of its own there. */
const SUBJECTS = {
  'by itself': (vfs, dir) => ({ vfs, dir }),
  'under a plain Layer': (base, dir) => ({ vfs: new Layer(base), dir }),
  'under BasePathFS': (base, dir) => new BasePathFS(base, dir),
  'under ReadOnlyFS': (base, dir) => ({ vfs: new ReadOnlyFS(base), dir, fixtures: base }),
  'under RegexpFS': (base, dir) => ({ vfs: new RegexpFS(base, /\.txt$/), dir }),
  'under CacheOnReadFS': (base, dir) => ({ vfs: new CacheOnReadFS(base), dir }),
  'under CopyOnWriteFS, with files made above': (base, dir) => ({ vfs: new CopyOnWriteFS(base), dir }),
  'under CopyOnWriteFS, with files made below': (base, dir) => ({
    vfs: new CopyOnWriteFS(base),
    dir,
    fixtures: base,
  }),
  'under a stack of layers': (base, dir) =>
    new CacheOnReadFS(new RegexpFS(new CacheOnReadFS(base).sub(dir), /\.txt$/)).sub('/'),
};

for (const [backend, make] of Object.entries(BACKENDS)) {
  for (const [how, subject] of Object.entries(SUBJECTS)) {
    test(`${backend} conforms ${how}`, async (t) => {
      const base = make();
      const dir = base.mkdirTemp();
      t.teardown(() => base.removeAll(dir));
      base.chmod(dir, 0o755);
      const report = await checkVFS(() => subject(base, dir));
      t.true(report.passed.length >= 20, String(report));
    });
  }
}

test('it leaves no files and no users behind, and cleans up', async (t) => {
  const vfs = new MemFS();
  t.plan(3);
  await checkVFS(async () => ({ vfs, cleanup: () => t.pass() }));
  t.deepEqual(vfs.readDir('/tmp'), []);
  t.deepEqual([vfs.idm.users().length, vfs.idm.groups().length], [1, 1]);
});

test('the report says which feature a skipped check lacked', async (t) => {
  class Plain extends Layer {
    get features() {
      return { ...super.features, watch: false, symlinks: false, inodes: false, exactErrors: false };
    }
  }
  const report = await checkVFS(() => new Plain(new MemFS()));
  t.regex(String(report), /^Plain \(linux\): \d+ passed, 0 failed, \d+ skipped\n/);
  t.regex(String(report), /skipped a watcher hears of a new file, later: features.watch is false/);
});

test('a read-only filesystem without fixtures gets the checks that need no files', async (t) => {
  const report = await checkVFS(() => new ReadOnlyFS(new MemFS()));
  t.true(report.passed.length > 0);
  t.regex(String(report), /EROFS: it takes files, and no `fixtures` was given/);
});

const withFile = (methods) => ({
  wrapFile(inner, path) {
    return Object.assign(new LayerFile(this, inner, path), methods(inner));
  },
});

const FAULTS = {
  'lists backwards': [
    /readDir gives names/,
    {
      readDir(path) {
        return this.inner.readDir(path).reverse();
      },
    },
  ],
  'never follows links': [
    /a link is followed/,
    {
      lookup(path) {
        return this.inner.lookup(path, false);
      },
    },
  ],
  'forgets chmod': [/the mode can be set/, { chmod() {} }],
  'forgets times': [/times can be set/, { setTimes() {} }],
  'removes full directories': [
    /rmdir only empty/,
    {
      rmdir(path) {
        this.inner.removeAll(path);
      },
    },
  ],
  'copies for a hard link': [
    /hard links share/,
    {
      link(from, to) {
        this.writeFile(to, this.readFile(from), 0o666, 'wx');
      },
    },
  ],
  'acts as root for everyone': [
    /modes keep another user out/,
    {
      as() {
        return this.over(this.inner.as('root'));
      },
    },
  ],
  'claims to be read-only': [
    /gives EROFS/,
    {
      get features() {
        return { ...this.inner.features, writable: false };
      },
    },
  ],
  'ignores positions': [
    /readAt does not/,
    withFile((inner) => ({ readBytes: (buffer) => inner.readBytes(buffer, null) })),
  ],
  'forgets truncate': [/truncate cuts/, withFile(() => ({ truncate() {} }))],
  'gives the wrong code': [
    /should fail with EEXIST, but gave EIO/,
    {
      mkdir(path, mode) {
        if (this.exists(path)) throw fsError(this, 'EIO', { syscall: 'mkdir', path });
        this.inner.mkdir(path, mode);
      },
    },
  ],
  'throws plain errors': [
    /should fail with ENOENT, but threw Error: no/,
    {
      access() {
        throw new Error('no');
      },
    },
  ],
  'calls watchers at once': [
    /called synchronously/,
    {
      watch(path, listener, options) {
        listener('rename', 'new.txt');
        return this.inner.watch(path, listener, options);
      },
    },
  ],
};

for (const [fault, [complaint, members]] of Object.entries(FAULTS)) {
  test(`a backend that ${fault} fails`, async (t) => {
    class Broken extends Layer {}
    Object.defineProperties(Broken.prototype, Object.getOwnPropertyDescriptors(members));
    const fixtures = new MemFS();
    const error = await t.throwsAsync(
      checkVFS(() => ({ vfs: new Broken(fixtures), fixtures })),
      { instanceOf: AggregateError },
    );
    t.regex(error.message.split('\n  skipped')[0], complaint);
    t.is(error.errors.length, error.report.failed.length);
  });
}

test('a bad factory is named', async (t) => {
  await t.throwsAsync(checkVFS(new MemFS()), { message: /factory of checkVFS must be a function/ });
  await t.throwsAsync(
    checkVFS(() => {}),
    { message: /must return a filesystem/ },
  );
  await t.throwsAsync(
    checkVFS(() => ({ vfs: new MemFS(), folder: '/' })),
    { message: /no field 'folder'/ },
  );
});
