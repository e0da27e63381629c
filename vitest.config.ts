import { tmpdir } from 'node:os';
import { defineConfig } from 'vitest/config';
import { memoryFolder } from './test/support/memory-folder.mjs';

const shared = { setupFiles: ['test/support/empty-env.ts'], testTimeout: 120_000, hookTimeout: 120_000 };

/** The part of `core` that starts no shell tools and expects no Unix paths or modes, and so holds on Windows. */
const PORTABLE = [
  'docs',
  'findings/*',
  'checks/{content,mask,prefilter,run,secrets}',
  'config/loosening',
  'core/{encoding,glob,parallel,proxy,suggest}',
  'git/unseen',
  'integrations/github/parts',
  'models/{outage,output}',
  'prompt/{kinds,lenses,plan,prompts}',
  'report/!(types)',
  'store/*',
].map((name) => `test/${name}.test.ts`);

export default defineConfig({
  test: {
    // Most tests wait on child processes, so a small machine can still run a few files at once.
    maxWorkers: 3,
    projects: [
      {
        test: {
          ...shared,
          name: 'core',
          // Files share a worker, which then loads the source once. `vi.mock` cannot replace a module that is
          // already loaded: use `vi.spyOn`.
          isolate: false,
          env: { TMPDIR: process.env.TMPDIR ?? memoryFolder() ?? tmpdir() },
          include: ['test/**/*.test.ts'],
          exclude: ['test/clis/**', 'test/platforms/**', 'test/tools/**', '**/node_modules/**'],
        },
      },
      { test: { ...shared, name: 'portable', include: PORTABLE } },
      { test: { ...shared, name: 'clis', include: ['test/clis/*.test.ts'] } },
      { test: { ...shared, name: 'platforms', include: ['test/platforms/*.test.ts'] } },
      { test: { ...shared, name: 'tools', include: ['test/tools/*.test.ts'] } },
    ],
  },
});
