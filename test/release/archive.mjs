// A sandbox's repository and home folder as one text, and back. Each entry is a line `-- <form> <mode> <path> --`,
// its content, and a newline. What differs from one machine or day to the next is a {{placeholder}}.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';

const HEADER = /^-- (\w+) (\d+) (.+) --\n/m;
const OBJECT = /^repo\/\.git\/objects\/\w\w\/\w+$/;
const INDEX = 'repo/.git/index';
const NOT_KEPT = /^home\/\.cache\/|^repo\/\.git\/(logs\/|COMMIT_EDITMSG|ORIG_HEAD)/;

/** The release's checksum of a record. A copy, so that a change to today's cannot go unnoticed. */
const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
const forShell = (path) => (/^[\w/.-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

/** `program` is the folder of the reviewgate that the hooks start. */
export function placeholders(box, program) {
  return {
    box: box.base,
    // These three are in shell scripts only.
    program: forShell(program.replace(/\/$/, '')),
    node: forShell(process.execPath),
    nodeFolder: forShell(dirname(process.execPath)),
    gitDirDigest: digest(box.path('.git')),
  };
}

const fill = (text, values) => text.replace(/\{\{(\w+)\}\}/g, (whole, name) => values[name] ?? whole);
const blank = (text, values) =>
  Object.entries(values).reduce((rest, [name, value]) => rest.replaceAll(value, `{{${name}}}`), text);

/** Every file and link in the repository and the home folder, relative to the sandbox. */
export function filesIn(box, folders = ['home', 'repo']) {
  return folders.flatMap((folder) =>
    readdirSync(join(box.base, folder), { withFileTypes: true })
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const path = `${folder}/${entry.name}`;
        return entry.isDirectory() ? filesIn(box, [path]) : [path];
      })
      .filter((path) => !NOT_KEPT.test(path)),
  );
}

function readObject(file) {
  const raw = inflateSync(readFileSync(file)).toString('latin1');
  const [form] = raw.split(' ', 1);
  const body = raw.slice(raw.indexOf('\0') + 1);
  if (form !== 'tree') return { form, text: Buffer.from(body, 'latin1').toString() };
  const line = (_, name, id) => `${name} ${Buffer.from(id, 'latin1').toString('hex')}\n`;
  return { form, text: body.replace(/(.+?)\0(.{20})/gs, line) };
}

function objectBytes(form, text) {
  const entry = (_, name, id) => `${name}\0${Buffer.from(id, 'hex').toString('latin1')}`;
  const body = form === 'tree' ? Buffer.from(text.replace(/(.+) (\w{40})\n/g, entry), 'latin1') : Buffer.from(text);
  return deflateSync(Buffer.concat([Buffer.from(`${form} ${body.length}\0`), body]));
}

function recordBytes(text) {
  const record = JSON.parse(text.replace('"{{today}}"', Date.now()));
  if (record.checksum === '{{checksum}}') record.checksum = digest(record.data);
  return JSON.stringify(record);
}

/** A record is one line on disk, and indented here. It keeps the release's checksum unless it has a placeholder. */
function recordText(path, stored, values) {
  const record = JSON.parse(blank(stored, values));
  if (JSON.stringify(record) !== stored) record.checksum = '{{checksum}}';
  const indented = () => JSON.stringify(record, null, 2);
  if (recordBytes(fill(indented(), values)) !== stored) throw new Error(`${path} would not come back byte for byte`);
  if (path.includes('/cache/attempts/')) {
    // An attempt counts for one day.
    record.data.at = '{{today}}';
    record.checksum = '{{checksum}}';
  }
  return indented();
}

/** One file, as `{ form, mode, path, text }`. */
export function readEntry(box, path, values = {}) {
  const file = join(box.base, path);
  const stat = lstatSync(file);
  const entry = { form: 'file', mode: stat.mode & 0o100 ? '755' : '644', path };
  if (stat.isSymbolicLink()) return { ...entry, form: 'link', text: readlinkSync(file) };
  if (OBJECT.test(path)) return { ...entry, ...readObject(file) };
  if (path === INDEX) return { ...entry, form: 'index', text: `${box.git('ls-files', '--stage')}\n` };
  const text = readFileSync(file, 'utf8');
  if (!text.startsWith('{"formatVersion"')) return { ...entry, text };
  return { ...entry, form: 'record', text: recordText(path, text, values) };
}

/** `notes` are entries that a test reads, and that are not put on disk. Their paths start with `notes/`. */
export function pack(box, notes, values) {
  const entries = [...filesIn(box).map((path) => readEntry(box, path, values)), ...notes];
  const unsafe = entries.find(({ text }) => HEADER.test(text));
  if (unsafe) throw new Error(`${unsafe.path} has a line that looks like an entry's header`);
  return blank(
    entries.map(({ form, mode, path, text }) => `-- ${form} ${mode} ${path} --\n${text}\n`).join(''),
    values,
  );
}

export function entriesIn(archive, values) {
  const fields = fill(archive, values).split(HEADER).slice(1);
  const entries = [];
  while (fields.length > 0) {
    const [form, mode, path, text] = fields.splice(0, 4);
    entries.push({ form, mode, path, text: text.slice(0, -1) });
  }
  return entries;
}

/** Writes the archive into a sandbox that has no repository yet, and returns its entries. */
export function unpack(box, archive, values) {
  const entries = entriesIn(archive, values);
  for (const { form, mode, path, text } of entries) {
    if (path === INDEX || path.startsWith('notes/')) continue;
    const file = join(box.base, path);
    if (form === 'link') {
      mkdirSync(dirname(file), { recursive: true });
      symlinkSync(text, file);
    } else {
      const bytes = form === 'record' ? recordBytes(text) : OBJECT.test(path) ? objectBytes(form, text) : text;
      box.write({ [file]: bytes }, Number.parseInt(mode, 8));
    }
  }
  const input = entries.find(({ path }) => path === INDEX).text;
  execFileSync('git', ['update-index', '--index-info'], { cwd: box.dir, env: box.env, input });
  box.git('update-index', '-q', '--refresh');
  return entries;
}
