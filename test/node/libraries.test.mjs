import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';
import { dir, MemFS, nodeFs, symlink } from 'emufs';
import fastGlob from 'fast-glob';
import { glob, globSync } from 'glob';
import git from 'isomorphic-git';
import * as tinyglobby from 'tinyglobby';
import { asNodeDoes, onLinux } from './support/twins.mjs';

const author = { name: 'alice', email: 'alice@example.com', timestamp: 1, timezoneOffset: 0 };

async function commitTwice(fs, root) {
  const repo = { fs, dir: root, author };
  await git.init({ ...repo, defaultBranch: 'main' });
  fs.mkdirSync(`${root}/src`);
  fs.writeFileSync(`${root}/src/run.sh`, 'one', { mode: 0o755 });
  fs.symlinkSync('src/run.sh', `${root}/run`);
  await git.add({ ...repo, filepath: '.' });
  await git.commit({ ...repo, message: 'First' });
  await git.branch({ ...repo, ref: 'next', checkout: true });
  fs.writeFileSync(`${root}/src/run.sh`, 'second');
  await git.add({ ...repo, filepath: 'src/run.sh' });
  await git.commit({ ...repo, message: 'Second' });
  return repo;
}

onLinux('isomorphic-git makes the repository that it makes on disk', asNodeDoes, async (fs, root) => {
  const repo = await commitTwice(fs, root);
  await git.checkout({ ...repo, ref: 'main' });
  const results = [await git.log({ ...repo, ref: 'next' }), await git.statusMatrix(repo)];
  // It holds inode numbers and times.
  fs.unlinkSync('.git/index');
  return results;
});

test('isomorphic-git checks out for the owner, and is denied for another user', async (t) => {
  const vfs = new MemFS({ users: { alice: {}, bob: {} }, files: { '/repo': dir({}, { owner: 'alice' }) } });
  const repo = await commitTwice(nodeFs(vfs.as('alice')), '/repo');
  const asBob = { ...repo, fs: nodeFs(vfs.as('bob')) };

  t.is((await git.log(asBob)).length, 2);
  const error = await t.throwsAsync(git.commit({ ...asBob, message: 'Third' }), { code: 'EACCES' });
  t.regex(error.reason, /^bob may not .*\/repo\/\.git/);

  await git.checkout({ ...repo, ref: 'main' });
  t.is(vfs.readFile('/repo/run', 'utf8'), 'one');
  t.is((await git.log({ ...repo, ref: 'next' })).length, 2);
});

// These libraries resolve paths by the host's rules.
const withPosixPaths = process.platform === 'win32' ? test.skip : test;

function project() {
  const src = { 'a.js': '', 'a.md': '', lib: { 'b.js': '' }, private: dir({ 'c.js': '' }, { mode: 0o700 }) };
  return new MemFS({
    users: { bob: {} },
    files: { '/app': { src, '.hidden.js': '', linked: symlink('src/lib') } },
  });
}

withPosixPaths('fast-glob finds files, and reports a directory that it may not list', async (t) => {
  const vfs = project();
  const options = { cwd: '/app', fs: nodeFs(vfs) };
  const all = ['linked/b.js', 'src/a.js', 'src/lib/b.js', 'src/private/c.js'];
  t.deepEqual(fastGlob.sync('**/*.js', options).sort(), all);
  t.deepEqual((await fastGlob('**/*.js', options)).sort(), all);
  await t.throwsAsync(fastGlob('**/*.js', { ...options, fs: nodeFs(vfs.as('bob')) }), { code: 'EACCES' });
});

withPosixPaths('glob and tinyglobby find what the user may see', async (t) => {
  const options = { cwd: '/app/src', fs: nodeFs(project().as('bob')) };
  for (const find of [glob, globSync, tinyglobby.glob, tinyglobby.globSync])
    t.deepEqual((await find('**/*.js', options)).sort(), ['a.js', 'lib/b.js']);
});

withPosixPaths('the example shows one user denied, and why', async (t) => {
  const example = fileURLToPath(new URL('../../examples/permission-denied.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [example]);
  t.regex(
    stdout,
    /^alice commits\nbob reads the log: Say hello\nbob is denied: EACCES.*\nbecause bob may not /,
  );
});
