import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { preCommitHook } from '../../../src/install/hooks/managers/pre-commit.js';
import { PROJECT } from '../../support/sandbox.mjs';

test('.pre-commit-hooks.yaml offers the hooks that install writes', () => {
  const manifest = parse(readFileSync(join(PROJECT, '.pre-commit-hooks.yaml'), 'utf8'));
  expect(manifest).toEqual([preCommitHook('pre-commit', 'commit'), preCommitHook('pre-push', 'push')]);
});
