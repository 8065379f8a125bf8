#!/usr/bin/env node
// The command `emufs`.
import { readFileSync } from 'node:fs';
import { printTree } from '../testing';
import { blaming, explainingMistakes, HELP, parseCommand } from './arguments';
import { launch } from './launch';
import { openSnapshot } from './machine';

function drawSnapshot(file: string, path: string | undefined): string {
  const snapshot = openSnapshot(file);
  const vfs = snapshot.as(snapshot.idm.adminUser);
  if (path !== undefined) blaming(file, () => vfs.lstat(path));
  return printTree(vfs, path);
}

const version = (): string => JSON.parse(readFileSync(require.resolve('emufs/package.json'), 'utf8')).version;

explainingMistakes(() => {
  const command = parseCommand(process.argv.slice(2));
  if (command.name === 'run') launch(command.options, command.script, command.args);
  else if (command.name === 'tree') console.log(drawSnapshot(command.file, command.path));
  else console.log(command.name === 'help' ? HELP : version());
});
