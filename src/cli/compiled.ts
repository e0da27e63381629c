// Runs the git hooks' script from V8's compiled form of it, which saves each commit and push from parsing and compiling.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { writeAtomic } from '../core/atomic.js';
import { packageFile, userCacheDir } from '../core/paths.js';

/** A hash of the script, put in by the build. */
declare const SCRIPT_HASH: string;

/** After a run this long, a few milliseconds go unnoticed, and it has compiled more than a short one does. */
const LONG_RUN_MS = 2000;
const CHECKSUM_BYTES = 32;

/** V8 trusts what it is given: compiled code that is damaged, or for another script, would crash or misbehave. */
function checksum(compiled: Buffer): Buffer {
  return createHash('sha256').update(`${SCRIPT_HASH} ${process.version} ${process.arch}`).update(compiled).digest();
}

/** One for each hook, since it holds only the functions that have run. */
function cacheFile(): string {
  return join(userCacheDir(process.env), `${process.argv[3]}-${process.version}.bin`);
}

function readCompiled(): Buffer | undefined {
  try {
    const stored = readFileSync(cacheFile());
    const compiled = stored.subarray(CHECKSUM_BYTES);
    return checksum(compiled).equals(stored.subarray(0, CHECKSUM_BYTES)) ? compiled : undefined;
  } catch {
    return undefined;
  }
}

function keepCompiled(script: Script): void {
  try {
    const compiled = script.createCachedData();
    writeAtomic(cacheFile(), Buffer.concat([checksum(compiled), compiled]));
  } catch {
    // The next commit compiles again, and that is all.
  }
}

const filename = packageFile('dist', 'git-hooks.js');
const cachedData = readCompiled();
const script = new Script(readFileSync(filename, 'ascii'), { filename, cachedData });
process.on('exit', () => {
  if (!cachedData || script.cachedDataRejected || process.uptime() * 1000 > LONG_RUN_MS) keepCompiled(script);
});
// This file is built as CommonJS, in the script's folder.
(script.runInThisContext() as (require: NodeJS.Require, filename: string) => void)(require, filename);
