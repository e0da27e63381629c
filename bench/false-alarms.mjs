// Runs the secret and conflict checks over every text file under a folder, as if each were being added.
// Published packages should hold neither, so nearly all that this prints is a false alarm.
//   node bench/false-alarms.mjs [folder, by default node_modules]
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = resolve(process.argv[2] ?? join(root, 'node_modules'));
const BATCH_BYTES = 8_000_000;

async function loadChecks() {
  const dir = mkdtempSync(join(tmpdir(), 'reviewgate-bench-'));
  const outfile = join(dir, 'checks.cjs');
  const modules = ['checks/run', 'config/defaults', 'core/encoding', 'git/diff'];
  const contents = modules.map((name) => `export * from './src/${name}.ts';`).join('\n');
  try {
    await build({ stdin: { contents, resolveDir: root }, bundle: true, platform: 'node', outfile, logLevel: 'error' });
    return (await import(pathToFileURL(outfile))).default;
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function* filesUnder(dir) {
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    if (entry.isDirectory()) yield* filesUnder(join(dir, entry.name));
    else if (entry.isFile()) yield join(dir, entry.name);
  }
}

const { runLocalChecks, DEFAULT_CONFIG, decodeText, addedFileDiff } = await loadChecks();
const totals = { files: 0, bytes: 0, secrets: 0, 'conflict-markers': 0 };

async function report(diffs) {
  for (const { reviewers, file, line, title, evidence } of (await runLocalChecks(diffs, DEFAULT_CONFIG)).findings) {
    if (!(reviewers[0] in totals)) continue;
    totals[reviewers[0]]++;
    console.log(`${file}:${line}  ${title}\n    ${evidence}`);
  }
}

let batch = [];
let batchStart = 0;
for (const path of filesUnder(folder)) {
  const bytes = readFileSync(path);
  const text = decodeText(bytes);
  if (text === null) continue;
  totals.files++;
  totals.bytes += bytes.length;
  batch.push(addedFileDiff(relative(folder, path), text));
  if (totals.bytes - batchStart < BATCH_BYTES) continue;
  await report(batch);
  [batch, batchStart] = [[], totals.bytes];
}
await report(batch);
console.log(totals);
