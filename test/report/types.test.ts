import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tsc, writeDeclarations } from '../../scripts/build/declarations.mjs';
import { PROJECT } from '../support/sandbox.mjs';

// The expected errors show that the types have not decayed to `any`.
const PROGRAM = `
import { type FileResult, type FilteredFinding, type ReviewerResult, review, type Verdict } from 'reviewgate';
const report = await review();
export const read: [Verdict | null, FileResult[], FilteredFinding[], ReviewerResult[]] =
  [report.verdict, report.files, report.filtered, report.reviewers];
// @ts-expect-error
report.findings[0].severity = 'P9';
// @ts-expect-error
report.noSuchField;
`;

test('the published types need no other package', () => {
  const dir = mkdtempSync(join(tmpdir(), 'reviewgate-types-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeDeclarations(join(dir, 'node_modules/reviewgate/dist/types'));
  cpSync(join(PROJECT, 'package.json'), join(dir, 'node_modules/reviewgate/package.json'));
  writeFileSync(join(dir, 'use.mts'), PROGRAM);
  const args = [tsc, '--strict', '--noEmit', '--module', 'nodenext', 'use.mts'];
  const { stdout, status } = spawnSync(process.execPath, args, { cwd: dir, encoding: 'utf8', env: {} });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
