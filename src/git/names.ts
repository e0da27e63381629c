import { isUtf8 } from 'node:buffer';

const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** A file name is any bytes. In one that is not UTF-8, each high byte becomes a lone surrogate, so nothing is lost. */
export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));
}

/** The bytes of a name from `decodeName`, for git's stdin or the file system. */
export function encodeName(name: string): Buffer {
  if (!ESCAPED_BYTE.test(name)) return Buffer.from(name);
  const parts = name.split(ESCAPED_BYTE);
  return Buffer.concat(parts.map((part, at) => (at % 2 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : Buffer.from(part))));
}

/** The fields of `-z` output. */
export function splitFields(output: Buffer): string[] {
  if (isUtf8(output)) return output.toString().split('\0').slice(0, -1);
  const fields = output.toString('latin1').split('\0').slice(0, -1);
  return fields.map((field) => decodeName(Buffer.from(field, 'latin1')));
}

export function joinFields(fields: readonly string[]): Buffer {
  return encodeName(fields.map((field) => `${field}\0`).join(''));
}

/** The folder that holds `path`; empty at the root. */
export function parentFolder(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Every folder on the way to `paths`, the root (empty) included. */
export function ancestorFolders(paths: Iterable<string>): Set<string> {
  const folders = new Set(['']);
  for (const path of paths) {
    for (let folder = parentFolder(path); !folders.has(folder); folder = parentFolder(folder)) folders.add(folder);
  }
  return folders;
}
