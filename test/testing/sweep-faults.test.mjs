import test from 'ava';
import { MemFS, nodeFs } from 'emufs';
import { assertTree, sweepFaults } from 'emufs/testing';

const makeVfs = () => new MemFS({ files: { '/app/config': 'old' } });
const isWhole = (vfs) => ['old', 'new'].includes(vfs.readFile('/app/config', 'utf8'));
const overwrite = (vfs) => vfs.writeFile('/app/config', 'new');
const pointsOf = ({ failures }) => failures.map(({ nth, op }) => `${nth} ${op}`);

function replace(vfs) {
  try {
    vfs.writeFile('/app/next', 'new');
    vfs.rename('/app/next', '/app/config');
  } finally {
    vfs.removeAll('/app/next');
  }
}

test('it finds the step at which an overwrite loses the file', (t) => {
  const report = sweepFaults(makeVfs, overwrite, isWhole);
  t.like(report, {
    operations: 3,
    ok: false,
    failures: [{ nth: 2, op: 'write', path: '/app/config', error: { code: 'EIO' } }],
  });
  t.is(
    `${report}`,
    'The check failed after EIO at 1 of 3 steps:\n  step 2, write /app/config\n    the check returned false',
  );
});

test('write-then-rename survives every fault', (t) => {
  const report = sweepFaults(makeVfs, replace, isWhole, { code: 'ENOSPC' });
  t.deepEqual(report, { operations: 5, failures: [], ok: true });
  t.is(`${report}`, 'The check held after ENOSPC at each of 5 steps');
});

test('any of the three functions may be asynchronous', async (t) => {
  const action = (vfs) => nodeFs(vfs).promises.writeFile('/app/config', 'new');
  const check = async (vfs) => assertTree(vfs, { '/app/config': /old|new/ });
  const report = await sweepFaults(async () => makeVfs(), action, check);
  t.deepEqual(pointsOf(report), ['2 write']);
  t.is(report.failures[0].cause.name, 'AssertionError');
});

test('the check learns how the action ended, so it can catch a swallowed error', (t) => {
  const careless = (vfs) => {
    try {
      replace(vfs);
    } catch {
      // Reports success anyway.
    }
  };
  const check = (vfs, { threw }) => threw || vfs.readFile('/app/config', 'utf8') === 'new';
  const report = sweepFaults(makeVfs, careless, check, { op: 'rename' });
  t.like(report, { operations: 1, failures: [{ path: '/app/next', dest: '/app/config', error: undefined }] });
});

test('a lasting fault stops the clean-up too', (t) => {
  const isTidy = (vfs) => !vfs.exists('/app/next');
  t.true(sweepFaults(makeVfs, replace, isTidy).ok);
  t.deepEqual(pointsOf(sweepFaults(makeVfs, replace, isTidy, { lasting: true })), [
    '2 write',
    '3 close',
    '4 rename',
  ]);
});

test('a sweep of short writes catches code that ignores the count', (t) => {
  const writeOnce = (vfs) => nodeFs(vfs).writeSync(vfs.create('/app/config').fd, 'new');
  t.deepEqual(pointsOf(sweepFaults(makeVfs, writeOnce, isWhole, { short: 1 })), ['1 write']);
  t.true(sweepFaults(makeVfs, overwrite, isWhole, { short: 1 }).ok);
});

test('each filesystem is disposed of', (t) => {
  let disposed = 0;
  sweepFaults(() => Object.assign(makeVfs(), { [Symbol.dispose]: () => disposed++ }), overwrite, isWhole);
  t.is(disposed, 4);
});

test('a sweep that would prove nothing is an error', async (t) => {
  t.throws(() => sweepFaults(makeVfs, () => {}, isWhole), { message: /no step to sweep/ });
  t.throws(() => sweepFaults(makeVfs, overwrite, () => false), { message: /fails even without a fault/ });
  await t.throwsAsync(
    sweepFaults(makeVfs, async (vfs) => vfs.stat('/x'), isWhole),
    { code: 'ENOENT' },
  );
  const shared = makeVfs();
  t.throws(
    () =>
      sweepFaults(
        () => shared,
        (vfs) => vfs.mkdirAll('/a/b'),
        isWhole,
      ),
    { message: /a new filesystem each time/ },
  );
  t.throws(() => sweepFaults(makeVfs(), overwrite, isWhole), { message: /makeVfs must be a function/ });
});
