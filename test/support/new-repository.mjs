import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';

/** What `git init` wrote, for each set of arguments. */
const written = new Map();

function readTree(box) {
  const paths = readdirSync(box.dir, { recursive: true }).sort();
  return paths.map((path) => {
    const stat = statSync(box.path(path));
    return { path, mode: stat.mode, bytes: stat.isFile() ? readFileSync(box.path(path)) : null };
  });
}

/** `git init` in an empty sandbox. git runs the first time; later sandboxes get a copy of what it wrote. */
export function initRepository(box, args) {
  const key = args.join('\0');
  if (!written.has(key)) {
    box.git('init', '-q', ...args);
    written.set(key, readTree(box));
    return;
  }
  for (const { path, mode, bytes } of written.get(key)) {
    if (bytes) writeFileSync(box.path(path), bytes, { mode });
    else mkdirSync(box.path(path));
  }
}
