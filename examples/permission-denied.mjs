// isomorphic-git at work as two users of one emulated machine. Nothing touches the disk.
import { dir, MemFS, nodeFs } from 'emufs';
import git from 'isomorphic-git';

const repo = '/srv/site';
const machine = new MemFS({
  users: { alice: {}, bob: {} },
  files: { [repo]: dir({ 'index.html': '<h1>Hello</h1>' }, { owner: 'alice' }) },
});
const as = (name) => ({ fs: nodeFs(machine.as(name)), dir: repo, author: { name } });

await git.init(as('alice'));
await git.add({ ...as('alice'), filepath: 'index.html' });
await git.commit({ ...as('alice'), message: 'Say hello' });
console.log('alice commits');

const [{ commit }] = await git.log(as('bob'));
console.log(`bob reads the log: ${commit.message.trim()}`);

try {
  await git.branch({ ...as('bob'), ref: 'redesign' });
} catch (error) {
  console.log(`bob is denied: ${error.message}`);
  console.log(`because ${error.reason}`);
}
