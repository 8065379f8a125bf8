import { emulate } from 'emufs/emulate';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { Layer, MemFS } from 'emufs';
import { eachOS, HOST, linux, node, realFolder, ROOT, windows } from './helpers.mjs';

const { resolve } = createRequire(import.meta.url);
const READS = `require('fs').readFileSync('marker', 'utf8')`;
const PROJECT = {
  'package.json': '{ "name": "app", "imports": { "#data": "./data.json" } }',
  'data.json': '"json"',
  'bin/plain': `module.exports = ${READS};`,
  'lib.cjs': `exports.all = [require('dep'), require('#data'), require('./bin/plain'), ${READS}];`,
  'again.cjs': `module.exports = require('./lib.cjs');`,
  'lib.mjs': `import fs from 'fs'; import dep from 'dep'; export default [dep, fs.readFileSync('marker', 'utf8')];`,
  'node_modules/dep/package.json': '{ "main": "src" }',
  'node_modules/dep/src/index.js': `module.exports = 'dep';`,
};

class Recorder extends Layer {
  paths = [];
  intercept(call, proceed) {
    this.paths.push(call.path);
    return proceed();
  }
}

for (const [name, make] of Object.entries(eachOS)) {
  const setUp = (t) => {
    const folder = realFolder(t, PROJECT);
    const url = pathToFileURL(folder + path.sep);
    const vfs = new Recorder(make({ marker: 'emulated' }));
    return { folder, vfs, require: createRequire(url), load: (file, how) => import(new URL(file, url), how) };
  };

  test(`${name}: require loads real modules, which run in the scope`, (t) => {
    const { folder, vfs, require } = setUp(t);
    const data = path.join(folder, 'data.json');
    emulate(vfs, () => {
      t.is(require.resolve('#data'), data);
      t.deepEqual(require('./lib.cjs').all, ['dep', 'json', 'emulated', 'emulated']);
      t.deepEqual(require('./lib.mjs').default, ['dep', 'emulated']);
      t.throws(() => require('./missing'), { code: 'MODULE_NOT_FOUND' });
    });
    t.deepEqual([...new Set(vfs.paths)], ['marker']);
  });

  test(`${name}: import() loads real modules, which run in the scope`, async (t) => {
    const { vfs, load } = setUp(t);
    await emulate(vfs, async () => {
      t.deepEqual((await load('lib.mjs')).default, ['dep', 'emulated']);
      t.deepEqual((await load('again.cjs')).all, ['dep', 'json', 'emulated', 'emulated']);
      t.is((await load('data.json', { with: { type: 'json' } })).default, 'json');
      await t.throwsAsync(load('missing.mjs'), { code: 'ERR_MODULE_NOT_FOUND' });
    });
    t.deepEqual([...new Set(vfs.paths)], ['marker']);
  });

  test.serial(`${name}: a compiler hook reads the real source, and its output runs in the scope`, (t) => {
    const require = createRequire(path.join(realFolder(t, { 'a.tpl': 'module.exports = READ' }), 'x'));
    require.extensions['.tpl'] = (module, file) =>
      module._compile(fs.readFileSync(file, 'utf8').replace('READ', READS), file);
    t.is(
      emulate(make({ marker: 'emulated' }), () => require('./a.tpl')),
      'emulated',
    );
  });

  test(`${name}: a module's file is not on the emulated disk, whoever calls`, async (t) => {
    const file = path.join(realFolder(t, { 'a.js': 'real' }), 'a.js');
    await emulate(make(), async () => {
      t.throws(() => fs.readFileSync(file), { code: 'ENOENT' });
      t.throws(fs.readFileSync.bind(null, file), { code: 'ENOENT' });
      await t.throwsAsync(Promise.resolve(file).then(fs.readFileSync), { code: 'ENOENT' });
    });
  });

  test(`${name}: source maps, assert's messages and console output to a file work in a scope`, (t) => {
    const map = { version: 3, sources: ['original.ts'], names: [], mappings: 'AAAA' };
    const folder = realFolder(t, {
      'built.js': `module.exports = new Error().stack;\n//# sourceMappingURL=built.js.map`,
      'built.js.map': JSON.stringify(map),
      'main.js': `
        const { emulate } = require(${JSON.stringify(resolve('emufs/emulate'))});
        const { MemFS } = require(${JSON.stringify(ROOT)});
        const run = process.argv[2] ? (fn) => fn() : (fn) => emulate(new MemFS({ osType: '${name}' }), fn);
        run(() => {
          console.log(require('./built.js').split('\\n')[1]);
          try { require('assert').ok(1 === 2); } catch (error) { console.log(error.message); }
        });`,
    });
    const outputOf = (...args) => {
      const out = fs.openSync(path.join(folder, 'out'), 'w');
      node(['--enable-source-maps', path.join(folder, 'main.js'), ...args], { stdio: ['ignore', out, out] });
      fs.closeSync(out);
      return fs.readFileSync(path.join(folder, 'out'), 'utf8');
    };
    const inScope = outputOf();
    t.regex(inScope, /original\.ts/);
    t.is(inScope, outputOf('on the host'));
  });
}

test('a path joined to __dirname can be required as Windows', (t) => {
  const folder = realFolder(t, {
    'a.js': `module.exports = require(require('path').join(__dirname, 'b'))`,
    'b.json': '1',
  });
  const require = createRequire(path.join(folder, 'x'));
  t.is(
    emulate(windows(), () => require('./a.js')),
    1,
  );
});

const evaluate = (code, ...flags) => node([...flags, '--input-type=module', '--eval', code]);
const PRELUDE = `import { emulate, fixOS, outside } from 'emufs/emulate'; import { MemFS } from 'emufs';`;

test("emufs's own packages load on first use inside a scope", (t) => {
  const { stdout, stderr } = evaluate(`${PRELUDE}
    const vfs = new MemFS({ osType: 'windows' });
    emulate(vfs, () => console.log(MemFS.fromSnapshot(vfs.snapshot()).mkdirTemp('', 'x*').slice(0, 3)));`);
  t.deepEqual([stdout, stderr], ['C:\\\n', '']);
});

test('a second copy of emufs shares the scopes of the first, and patches nothing again', async (t) => {
  const folder = realFolder(t);
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
  const require = createRequire(path.join(folder, 'x'));
  const before = [fs.readFileSync, path.join, process.cwd];
  const [second, { MemFS: SecondMemFS }] = [require('emufs/emulate'), require('emufs')];
  t.not(SecondMemFS, MemFS);
  t.deepEqual([fs.readFileSync, path.join, process.cwd], before);
  await second.emulate(new SecondMemFS({ osType: 'windows', files: { f: 'second' } }), async () => {
    t.deepEqual(await fs.createReadStream(pathToFileURL('f'), 'utf8').toArray(), ['second']);
    t.deepEqual([path.join('a', 'b'), path.posix.join('a', 'b')], ['a\\b', 'a/b']);
    t.is(
      emulate(linux(), () => second.outside(() => process.platform)),
      HOST,
    );
  });
});

test('importing emufs itself patches nothing', (t) => {
  const code = `const fs = require('fs'), real = fs.open; require('emufs'); fs.open === real`;
  t.is(node(['--print', code]).stdout.trim(), 'true');
});

test('a late install is reported, and emufs/register prevents it', (t) => {
  const code = `import 'fs-extra'; import 'emufs/emulate';`;
  t.regex(evaluate(code).stderr, /EMUFS_LATE_INSTALL.*REAL DISK.*fs-extra.*emufs\/register/);
  t.is(evaluate(code, '--import', 'emufs/register').stderr, '');
  t.is(evaluate(code, '--require', 'emufs/register').stderr, '');
});

test("an early import of the host's path flavour is reported when it matters", (t) => {
  const code = `import 'node:path/posix'; import 'node:path/win32'; ${PRELUDE}
    for (const osType of ['linux', 'windows']) emulate(new MemFS({ osType }), () => {});`;
  t.regex(evaluate(code).stderr, /EMUFS_LATE_INSTALL.*node:path\/\w+ was loaded before/);
  t.is(evaluate(code, '--import', 'emufs/register').stderr, '');
});

test('a named import of a value is not stuck with the OS of the scope that first imported it', (t) => {
  const { stdout } = node([
    '--eval',
    `const { emulate } = require('emufs/emulate'), { MemFS } = require('emufs');
     emulate(new MemFS({ osType: 'windows' }), () => import('node:path')).then(({ sep }) => console.log(sep));`,
  ]);
  t.is(stdout.trim(), path.sep);
});

test('EMUFS_OS fixes what libraries read at load, and leaves the real disk usable', (t) => {
  const code = `import { sep } from 'node:path'; import os, { EOL } from 'node:os'; import fs from 'node:fs';
    import { Glob } from 'glob'; ${PRELUDE}
    console.log(JSON.stringify([process.platform, os.type(), sep, EOL, fs.existsSync('package.json'),
      outside(os.platform), emulate(new MemFS(), os.platform), new Glob('*', {}).platform]));`;
  const run = (EMUFS_OS) =>
    node(['--import', 'emufs/register', '--input-type=module', '--eval', code], {
      env: { ...process.env, EMUFS_OS },
    });
  t.deepEqual(JSON.parse(run('windows').stdout), [
    'win32',
    'Windows_NT',
    '\\',
    '\r\n',
    true,
    HOST,
    'linux',
    'win32',
  ]);
  t.regex(run('dos').stderr, /EMUFS_OS must be 'linux' or 'windows'/);
});

test('the redirection installs when a loader hook supplies its source', (t) => {
  const hook = `import { readFileSync } from 'node:fs';
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      return loaded.format === 'commonjs' ? { ...loaded, source: readFileSync(new URL(url)) } : loaded;
    }`;
  const { stdout } = evaluate(`import { register } from 'node:module';
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
    console.log(typeof (await import('emufs/emulate')).emulate);`);
  t.is(stdout, 'function\n');
});
