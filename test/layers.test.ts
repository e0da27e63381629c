import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT } from './support/sandbox.mjs';

const LAYERS =
  'index.ts cli install integrations workflows background report fix review proof ledger prompt checks models config store findings git core'.split(
    ' ',
  );

const sources = readdirSync(join(PROJECT, 'src'), { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path, layer: path.split('/')[0], text: readFileSync(join(PROJECT, 'src', path), 'utf8') }));

const importsOf = ({ text }) => [...text.matchAll(/(?:from |import\()'([^']+)'/g)].map((match) => match[1]);
const layersUsing = (isUse) => [...new Set(sources.filter(isUse).map(({ layer }) => layer))];

test('every folder is a layer, and imports only from those below it', () => {
  expect(layersUsing(() => true).sort()).toEqual([...LAYERS].sort());
  const upward = sources.flatMap((source) =>
    importsOf(source)
      .filter((name) => name.startsWith('.'))
      .map((name) => posix.join(posix.dirname(source.path), name))
      .filter((target) => LAYERS.indexOf(target.split('/')[0]) < LAYERS.indexOf(source.layer))
      .map((target) => `${source.path} imports ${target}`),
  );
  expect(upward).toEqual([]);
});

test('only cli/ prints or exits', () => {
  expect(
    layersUsing(({ text }) => /console\.(log|error|warn)\(|process\.(stdout|stderr|exit\b|exitCode)/.test(text)),
  ).toEqual(['cli']);
});

test('only core/platform/ asks which system it is on, or does what differs between them', () => {
  const filesUsing = (pattern) =>
    sources
      .filter(({ path, text }) => !path.startsWith('core/platform/') && pattern.test(text))
      .map(({ path }) => path);
  expect(filesUsing(/process\.platform|\bisWindows\b|['`]\/proc\/|'\/dev\/tty'/)).toEqual([]);
  // A lock is taken by a rename that must fail at once, and a fix may itself be a link.
  expect(filesUsing(/\brenameSync\b/)).toEqual(['core/lock.ts']);
  expect(filesUsing(/\bsymlinkSync\b/)).toEqual(['git/writing/disk.ts']);
  expect(filesUsing(/^import (?!type).*'node:child_process'|'execa'/m)).toEqual([
    'cli/sandbox-launcher.ts',
    'git/run.ts',
  ]);
});

test('only git/ starts git, and only models/ talks to a model', () => {
  expect(layersUsing(({ text }) => text.includes("'simple-git'"))).toEqual(['git']);
  expect(layersUsing((source) => importsOf(source).some((name) => /^openai\b/.test(name)))).toEqual(['models']);
});
