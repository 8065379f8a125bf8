import { AsyncLocalStorage } from 'node:async_hooks';
import test from 'ava';
import { MemFS, nodeFs } from 'emufs';

const fs = nodeFs(new MemFS());

test.serial('a loop of calls leaves room for timers', async (t) => {
  let hasFired = false;
  setTimeout(() => (hasFired = true), 1);
  let calls = 0;
  while (!hasFired && ++calls < 1e6) await fs.promises.stat('/');
  t.true(hasFired);
});

test.serial('even in a run of calls, each waits for every pending tick and promise', async (t) => {
  for (let index = 0; index < 100; index++) {
    const making = fs.promises.mkdir(`/${index}`);
    for (let tick = 0; tick < 5; tick++) await new Promise((resolve) => process.nextTick(resolve));
    t.false(fs.existsSync(`/${index}`));
    await making;
  }
});

test.serial('calls complete in order, each in the async context that made it', async (t) => {
  const storage = new AsyncLocalStorage();
  const heard = [];
  const chain = (name) =>
    storage.run(name, async () => {
      for (let step = 0; step < 50; step++)
        await new Promise((resolve) => fs.stat('/', () => resolve(heard.push(storage.getStore()))));
    });
  await Promise.all(['a', 'b'].map(chain));
  t.is(heard.join(''), 'ab'.repeat(50));
});
