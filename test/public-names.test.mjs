// Programs rely on these names for good. Add to the lists; never take from them.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import ts from 'typescript';

const manifest = JSON.parse(fs.readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const pinned = JSON.parse(fs.readFileSync(new URL('public-names.json', import.meta.url), 'utf8'));

const entryPoints = Object.entries(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([path, { types }]) => ({
    name: `emufs${path.slice(1)}`,
    types: fileURLToPath(new URL(`../${types}`, import.meta.url)),
  }));

const program = ts.createProgram(
  entryPoints.map(({ types }) => types),
  { types: ['node'], lib: ['lib.esnext.d.ts'] },
);
const checker = program.getTypeChecker();

const isOurs = (symbol) =>
  symbol.declarations?.some((node) => !node.getSourceFile().fileName.includes('/node_modules/'));
const isPrivate = (symbol) =>
  symbol.valueDeclaration && ts.getCombinedModifierFlags(symbol.valueDeclaration) & ts.ModifierFlags.Private;

/** Each export, with the members that it does not have from `VFS`, which lists those once. */
function namesOf({ types }) {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
  const shared = pinned.emufs?.VFS?.split(' ') ?? [];
  return Object.fromEntries(
    exported.map((symbol) => {
      const members = checker
        .getDeclaredTypeOfSymbol(symbol)
        .getProperties()
        .filter((member) => isOurs(member) && !isPrivate(member));
      const names = members.map(({ name }) => name).filter((name) => !/^(__@|#)/.test(name));
      const isFilesystem = symbol.name !== 'VFS' && shared.every((name) => names.includes(name));
      return [
        symbol.name,
        names
          .filter((name) => !isFilesystem || !shared.includes(name))
          .sort()
          .join(' '),
      ];
    }),
  );
}

test('the entry points export exactly the pinned names and members', (t) => {
  t.deepEqual(Object.fromEntries(entryPoints.map((entry) => [entry.name, namesOf(entry)])), pinned);
});

test('every value is pinned, can be imported by name, and is in the manual', async (t) => {
  const manual = fs.readFileSync(new URL('../docs/api.md', import.meta.url), 'utf8');
  for (const { name } of entryPoints) {
    const { default: required, ...imported } = await import(name);
    for (const value of Object.keys(required)) {
      t.true(value in pinned[name] && value in imported, value);
      t.regex(manual, new RegExp(`\\b${value}\\b`));
    }
  }
});
