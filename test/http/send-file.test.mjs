import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout } from 'node:timers/promises';
import test from 'ava';
import { file, fsError, httpHandler, Layer, MemFS } from 'emufs';
import { serve, until } from './serve.mjs';

const MODIFIED = 'Wed, 01 Jan 2020 00:00:00 GMT';
const EARLIER = 'Tue, 31 Dec 2019 23:59:59 GMT';
const HUGE = 2 ** 30;

/** Counts reads, and fails each call for which `fails` says so. */
class Watched extends Layer {
  reads = 0;
  fails = () => false;
  intercept(call, proceed) {
    if (call.op === 'read') this.reads++;
    if (this.fails(call)) throw fsError(this, 'EIO', { syscall: call.op });
    return proceed();
  }
}

for (const osType of ['linux', 'windows']) {
  async function setUp(t, wrap = (handler) => handler) {
    const digits = file('0123456789', { mtime: Date.parse(MODIFIED) + 500 });
    const vfs = new Watched(new MemFS({ osType, files: { '/n.txt': digits, '/empty': '', '/huge': '' } }));
    vfs.truncate('/huge', HUGE);
    return { vfs, get: await serve(t, wrap(httpHandler(vfs))) };
  }

  test(`${osType}: a range gives those bytes`, async (t) => {
    const { vfs, get } = await setUp(t);
    for (const [range, text, place] of [
      ['2-4', '234', '2-4'],
      ['7-', '789', '7-9'],
      ['-2', '89', '8-9'],
      ['8-99', '89', '8-9'],
      ['-99', '0123456789', '0-9'],
      ['0-1,2-3,50-60', '0123', '0-3'],
    ]) {
      const headers = { 'content-range': `bytes ${place}/10`, 'content-length': `${text.length}` };
      t.like(await get('/n.txt', { range: `bytes=${range}` }), { status: 206, text, headers });
    }
    for (const range of ['bytes=10-', 'bytes=-0']) {
      t.like(await get('/n.txt', { range }), { status: 416, headers: { 'content-range': 'bytes */10' } });
    }
    for (const range of ['lines=1-2', 'bytes=x', 'bytes']) t.is((await get('/n.txt', { range })).status, 200);
    t.like(await get('/empty', { range: 'bytes=0-' }), { status: 200, text: '' });
    t.is(vfs.descriptors.size, 0);
  });

  test(`${osType}: several ranges come as the parts of one body`, async (t) => {
    const { get } = await setUp(t);
    const { status, headers, text } = await get('/n.txt', { range: 'bytes=0-1,-3' });
    const [, boundary] = /^multipart\/byteranges; boundary=(.+)$/.exec(headers['content-type']);
    const part = (place, data) =>
      `--${boundary}\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Range: bytes ${place}/10\r\n\r\n${data}\r\n`;
    t.is(status, 206);
    t.is(text, `${part('0-1', '01')}${part('7-9', '789')}--${boundary}--\r\n`);
    const crumbs = Array.from({ length: 65 }, (_, at) => `${at * 2}-${at * 2}`);
    t.is((await get('/huge', { range: `bytes=${crumbs}` }, 'HEAD')).status, 200);
  });

  test(`${osType}: conditions are judged by the ETag and the time of modification`, async (t) => {
    const { vfs, get } = await setUp(t);
    const { etag, 'last-modified': modified } = (await get('/n.txt')).headers;
    t.is(modified, MODIFIED);
    const range = 'bytes=0-1';
    for (const [status, headers] of [
      [304, { 'if-none-match': `"other", ${etag}` }],
      [304, { 'if-none-match': etag, 'cache-control': 'no-cache', range }],
      [304, { 'if-modified-since': MODIFIED }],
      [200, { 'if-modified-since': EARLIER }],
      [200, { 'if-modified-since': 'never' }],
      [200, { 'if-modified-since': MODIFIED, 'if-none-match': '"other"' }],
      [206, { range, 'if-range': etag }],
      [206, { range, 'if-range': MODIFIED }],
      [200, { range, 'if-range': `W/${etag}` }],
      [200, { range, 'if-range': EARLIER }],
      [200, { 'if-match': `"other", ${etag}`, 'if-unmodified-since': EARLIER }],
      [412, { 'if-match': '"other"' }],
      [200, { 'if-unmodified-since': MODIFIED }],
      [412, { 'if-unmodified-since': EARLIER }],
    ]) {
      t.is((await get('/n.txt', headers)).status, status, JSON.stringify(headers));
    }
    t.is(vfs.descriptors.size, 0);
    vfs.writeFile('/n.txt', '9876543210');
    t.like(await get('/n.txt', { 'if-none-match': etag }), { status: 200, text: '9876543210' });
  });

  test(`${osType}: a large file arrives whole`, async (t) => {
    const { vfs, get } = await setUp(t);
    const bytes = randomBytes(3_000_001);
    vfs.writeFile('/large', bytes);
    t.true((await get('/large')).bytes.equals(bytes));
    t.true(
      (await get('/large', { range: 'bytes=70000-300000' })).bytes.equals(bytes.subarray(70000, 300001)),
    );
  });

  test(`${osType}: reading waits for a slow client, and a hang-up closes the file`, async (t) => {
    const { vfs, get } = await setUp(t);
    const response = await get.start('/huge');
    for (let before; before !== vfs.reads; await setTimeout(100)) before = vfs.reads;
    t.true(vfs.reads * 65536 < HUGE / 8);
    t.is(vfs.descriptors.size, 1);
    response.destroy();
    await until(() => vfs.descriptors.size === 0);
  });

  test(`${osType}: pipelined requests are answered in turn, and a hang-up leaks none of their files`, async (t) => {
    const { vfs, get } = await setUp(t);
    const socket = net.connect(get.port, '127.0.0.1');
    const paths = ['/n.txt', '/n.txt', '/huge', '/huge', '/huge'];
    socket.write(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`).join(''));
    let received = '';
    for await (const chunk of socket) if ((received += chunk).includes('\0')) break;
    t.is(received.match(/0123456789HTTP/g).length, 2);
    await until(() => vfs.descriptors.size === 0);
  });

  test(`${osType}: nothing is opened for a client that left before the handler ran`, async (t) => {
    let handled;
    const late = (handler) => (request, response) => {
      handled = once(response, 'close').then(() => handler(request, response));
    };
    const { vfs, get } = await setUp(t, late);
    const socket = net.connect(get.port, '127.0.0.1');
    socket.write('GET /huge HTTP/1.1\r\nHost: x\r\n\r\n');
    await until(() => handled);
    socket.destroy();
    await handled;
    t.deepEqual([vfs.descriptors.size, vfs.reads], [0, 0]);
  });

  test(`${osType}: a read that fails midway, or a file that shrinks, breaks the connection`, async (t) => {
    const { vfs, get } = await setUp(t);
    vfs.fails = ({ op }) => op === 'close' || (op === 'read' && vfs.reads === 3);
    await t.throwsAsync(get('/huge'), { code: 'ECONNRESET' });
    vfs.fails = () => false;
    const response = await get.start('/huge');
    vfs.truncate('/huge', 10);
    await t.throwsAsync(response.toArray(), { code: 'ECONNRESET' });
    t.is(vfs.descriptors.size, 0);
  });
}
