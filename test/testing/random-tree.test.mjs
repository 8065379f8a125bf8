import test from 'ava';
import fc from 'fast-check';
import { MemFS, nodeFs } from 'emufs';
import { diffTrees, randomTree } from 'emufs/testing';

function grown(options, osType) {
  const vfs = new MemFS({ osType, systemDirs: false });
  return { vfs, tree: randomTree(vfs, options) };
}

test('a tree has exactly the counts, depth and sizes asked for, and links that lead somewhere', (t) => {
  const count = fc.nat(25);
  const plans = fc.record({
    seed: fc.nat(),
    files: fc.integer({ min: 1, max: 25 }),
    directories: count,
    symlinks: count,
    depth: fc.integer({ min: 1, max: 6 }),
  });
  const property = fc.property(plans, (plan) => {
    const { vfs, tree } = grown({ ...plan, root: '/r', size: { min: 3, max: 9 } });
    const found = [...vfs.walk('/r')].slice(1);
    const ofType = (type) =>
      found
        .filter(({ entry }) => entry.type === type)
        .map(({ path }) => path)
        .sort();
    for (const [field, type] of [
      ['files', 'file'],
      ['directories', 'directory'],
      ['symlinks', 'symlink'],
    ]) {
      t.deepEqual(ofType(type), tree[field].toSorted());
      t.is(tree[field].length, plan[field]);
    }
    t.is(
      Math.max(0, ...tree.directories.map((path) => path.split('/').length - 2)),
      Math.min(plan.depth, plan.directories),
    );
    const sizes = tree.files.map((path) => vfs.stat(path).size);
    t.true(sizes.every((size) => size >= 3 && size <= 9));
    t.is(
      tree.bytes,
      sizes.reduce((sum, size) => sum + size),
    );
    // Links are followed here, so a cycle would end in a path that gives ELOOP.
    t.true(
      nodeFs(vfs)
        .readdirSync('/r', { recursive: true })
        .every((path) => vfs.exists(`/r/${path}`)),
    );
  });
  fc.assert(property, { seed: 7, numRuns: 40 });
});

test('a seed gives the same tree on both OSes, and another seed gives another', (t) => {
  const options = { seed: 'abc', symlinks: 10 };
  const { vfs } = grown(options);
  t.deepEqual(diffTrees(vfs, grown(options, 'windows').vfs), []);
  t.not(diffTrees(vfs, grown({ ...options, seed: 'abd' }).vfs).length, 0);
});

test('a seed gives the same tree in every release', (t) => {
  const { vfs, tree } = grown({ seed: 1, files: 2, size: 8 });
  t.deepEqual(
    tree.files.map((path) => [path, vfs.readFile(path, 'utf8')]),
    [
      ['/tzakivi-1.ts', ' qwa ic '],
      ['/bzodbfe-2.txt', '\ninr r q'],
    ],
  );
});

test('other sizes leave the shape as it was', (t) => {
  const large = grown({ files: 5, size: 200_000, extensions: ['.bin'] });
  t.deepEqual(large.tree.files, grown({ files: 5, size: 0, extensions: ['.bin'] }).tree.files);
  t.is(large.vfs.stat(large.tree.files[0]).size, 200_000);
});

test('it overwrites nothing, and refuses a shape that cannot be', (t) => {
  const { vfs } = grown({ depth: 0 });
  t.throws(() => randomTree(vfs, { depth: 0 }), { code: 'EEXIST' });
  t.throws(() => grown({ depth: 0, directories: 1 }), { message: /depth of 0/ });
  t.throws(() => grown({ files: 0, symlinks: 1 }), { message: /for its symlinks to lead to/ });
  t.throws(() => grown({ size: { min: 5, max: 4 } }), {
    message: /size\.max must be an integer of 5 or more/,
  });
  t.throws(() => grown({ extensions: [] }), { message: /extensions is empty/ });
  t.throws(() => grown({ dirs: 1 }), { message: /no field 'dirs'/ });
});
