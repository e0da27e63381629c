import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';

type ObjectType = 'blob' | 'tree' | 'commit';

/** Stores an object in the repository at `dir` without starting git, and returns its id. */
export function writeLooseObject(dir: string, objectFormat: string, type: ObjectType, body: Buffer): string {
  const object = Buffer.concat([Buffer.from(`${type} ${body.length}\0`), body]);
  const id = createHash(objectFormat).update(object).digest('hex');
  const folder = join(dir, '.git/objects', id.slice(0, 2));
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, id.slice(2)), deflateSync(object));
  return id;
}
