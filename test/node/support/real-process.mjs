// One user's process on the real disk. It makes the calls that it is sent.
import fs from 'node:fs';
import { Caller } from './calls.mjs';

const { uid, gid, root } = JSON.parse(process.argv[2]);
if (uid !== process.getuid()) {
  process.setgroups([]);
  process.setgid(gid);
  process.setuid(uid);
}
const caller = new Caller(fs, process, root);

const reset = async () => {
  await caller.closeAll();
  process.chdir(root);
  process.umask(0o022);
};

process.on('message', async ({ isFresh, calls }) => {
  if (isFresh) await reset();
  const outcomes = [];
  for (const call of calls) outcomes.push(await caller.make(call));
  process.send(outcomes);
});
