import { once } from 'node:events';
import http from 'node:http';
import { setTimeout } from 'node:timers/promises';

/** Listens on loopback until the test ends. The result sends a request with its path exactly as given. */
export async function serve(t, listener) {
  const server = http.createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { port } = server.address();

  async function start(path, headers = {}, method = 'GET') {
    const request = http.request({ host: '127.0.0.1', port, path, headers, method, agent: false }).end();
    return (await once(request, 'response'))[0];
  }
  async function get(...args) {
    const response = await start(...args);
    const bytes = Buffer.concat(await response.toArray());
    return { status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() };
  }
  return Object.assign(get, { start, port, origin: `http://127.0.0.1:${port}` });
}

/** Waits for a condition. The runner's timeout fails a test whose condition never comes. */
export async function until(condition) {
  while (!condition()) await setTimeout(5);
}
