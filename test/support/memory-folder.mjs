import { accessSync, constants, mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const IN_MEMORY = '/dev/shm';
const ROOM_NEEDED = 2 * 1024 ** 3;

/** Linux's folder in memory, if it has room and may hold programs. In a container it often does neither. */
export function memoryFolder() {
  let probe;
  try {
    const { bavail, bsize } = statfsSync(IN_MEMORY);
    if (bavail * bsize < ROOM_NEEDED) return undefined;
    probe = mkdtempSync(join(IN_MEMORY, 'reviewgate-probe-'));
    writeFileSync(join(probe, 'program'), '', { mode: 0o755 });
    accessSync(join(probe, 'program'), constants.X_OK);
    return IN_MEMORY;
  } catch {
    return undefined;
  } finally {
    if (probe) rmSync(probe, { recursive: true });
  }
}
