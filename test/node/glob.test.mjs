import fs from 'node:fs';
import fc from 'fast-check';
import { callIn, flag, inTurn, often, one, several, some } from './support/arbitraries.mjs';
import { token } from './support/calls.mjs';
import { checkEach, checkPrograms, nodeIsAtLeast, testIf } from './support/twins.mjs';

const withGlob = testIf('glob' in fs);

const SET_UP = [
  ...['src/lib/deep', 'src/.cache', 'node_modules/p/node_modules', 'docs'].map((dir) => [
    'sync',
    'mkdir',
    dir,
    { recursive: true },
  ]),
  ...[
    'a.js',
    '.rc',
    'f1',
    'f2',
    'src/b.js',
    'src/b.ts',
    'src/(x).js',
    'src/lib/c.js',
    'src/lib/deep/d.md',
    'src/.cache/e.js',
    'node_modules/p/i.js',
  ].map((file) => ['sync', 'writeFile', file, '']),
  ['sync', 'symlink', 'src/lib', 'link'],
  ['sync', 'symlink', 'missing', 'broken'],
];
const PATTERNS = [
  ...[
    '*',
    '**',
    '**/*',
    '**/*.js',
    '**/',
    '*/',
    'src/**',
    'src/**/',
    './**',
    './*.js',
    'src/*/c.js',
    '**/lib/*',
    '**/.cache/*',
    '.*',
    '**/.*',
  ],
  ...[
    '*.{js,ts}',
    '{src,docs}/**/*.{js,md}',
    '{src/lib,node_modules/p}/*',
    'f{1..2}',
    'src/b.[jt]s',
    'src/b.@(js|ts)',
    'src/!(*.js)',
    'src/(x).js',
    '?.js',
  ],
  ...[
    'a.js',
    'missing',
    'broken',
    'link/*',
    'link/**',
    'src//lib/./*',
    'src/lib/../*',
    'src\\*',
    'src/',
    'a.js/',
    '',
    '.',
    '**/**/c.js',
  ],
  ['**/*.md', '*.js', '**/*.js'],
  token('absolute', 'src/**/*.js'),
];

withGlob('glob finds what Node finds, in the same order', (t) => {
  const options = [
    {},
    { withFileTypes: true },
    { cwd: 'src' },
    { cwd: token('url', 'src'), withFileTypes: true },
    { exclude: token('endsWith', 'node_modules') },
    { exclude: token('endsWith', 'lib'), withFileTypes: true },
    { exclude: ['**/node_modules/**', '*.js'] },
    { followSymlinks: true },
  ];
  const calls = (form) =>
    options.flatMap((option) => PATTERNS.map((pattern) => [form, 'glob', pattern, option]));
  return checkEach(t, SET_UP, [
    ...calls('sync'),
    ...calls('promise').slice(0, 2 * PATTERNS.length),
    ['callback', 'glob', '**/*.js'],
  ]);
});

withGlob('glob passes over what it may not list, and over a cycle of links', (t) =>
  checkEach(t, SET_UP, [
    [
      ['sync', 'chmod', 'src/lib', 0],
      ['sync', 'glob', '**/*.js'],
    ],
    [
      ['sync', 'symlink', '.', 'docs/me'],
      ['sync', 'glob', 'docs/**', { followSymlinks: true }],
    ],
    [['sync', 'glob', '../*.js', { cwd: 'src' }]],
  ]),
);

testIf(nodeIsAtLeast(24, 21))('glob finds what Node finds for random patterns in random trees', (t) => {
  const pathOf = (name) => fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join('/'));
  const path = pathOf(one('a', 'b', 'c.js', '.d'));
  const tree = several(
    [callIn('sync', 'mkdir', path, { recursive: true }), callIn('sync', 'writeFile', path, '')],
    12,
    4,
  );
  const pattern = fc
    .tuple(
      often(one(''), one('./')),
      pathOf(one('a', 'b', '*', '**', '**', '*.js', '.*', '{a,b}')),
      often(one(''), one('/')),
    )
    .map((parts) => parts.join(''));
  return checkPrograms(
    t,
    inTurn(tree, several([callIn('sync', 'glob', pattern, some({ withFileTypes: flag }))], 10)),
  );
});
