// How often the encoding of a source file with a few short comments is detected, and how often a wrong guess is sure.
// The comments are translated messages from the system's gettext catalogues:  node bench/encodings.mjs [locale folder]
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import chardet from 'chardet';
import { build } from 'esbuild';
import iconv from 'iconv-lite';
import { root } from '../scripts/dependencies.mjs';

const LOCALES = process.argv[2] ?? '/usr/share/locale';
const FILES_EACH = 200;
const SAVED_AS = {
  gbk: ['zh_CN'],
  shiftjis: ['ja'],
  euckr: ['ko'],
  big5: ['zh_TW'],
  eucjp: ['ja'],
  cp1252: ['fr', 'de', 'es', 'pt_BR', 'sv'],
  cp1250: ['pl', 'cs', 'hu'],
  cp1251: ['ru', 'uk', 'bg'],
  cp1253: ['el'],
  cp1254: ['tr'],
  cp1255: ['he'],
  cp1256: ['ar'],
  cp1257: ['lt', 'lv'],
  cp874: ['th'],
};
const CODE = 'function total(items) {\n  return items.reduce((sum, item) => sum + item.price, 0);\n}\n'.repeat(5);

async function loadDecoder() {
  const dir = mkdtempSync(join(tmpdir(), 'reviewgate-bench-'));
  const outfile = join(dir, 'encoding.cjs');
  try {
    await build({ entryPoints: [join(root, 'src/core/encoding.ts')], bundle: true, platform: 'node', outfile });
    return (await import(pathToFileURL(outfile))).default;
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function messagesIn(catalogue) {
  if (catalogue.readUInt32LE(0) !== 0x950412de) return [];
  const table = catalogue.readUInt32LE(16);
  return Array.from({ length: catalogue.readUInt32LE(8) }, (_, index) => {
    const start = catalogue.readUInt32LE(table + index * 8 + 4);
    return catalogue.toString('utf8', start, start + catalogue.readUInt32LE(table + index * 8));
  });
}

function commentsIn(language, encoding) {
  const folder = join(LOCALES, language, 'LC_MESSAGES');
  // The `iso` catalogues are lists of foreign names.
  const names = readdirSync(folder).filter((name) => !name.startsWith('iso'));
  return names
    .flatMap((name) => messagesIn(readFileSync(join(folder, name))))
    .filter((text) => /^[^\0\n\ufffd]{2,40}$/.test(text) && /\P{ASCII}/u.test(text))
    .filter((text) => iconv.decode(iconv.encode(text, encoding), encoding) === text);
}

const { decodeVersions } = await loadDecoder();
const percent = (count) => `${((100 * count) / FILES_EACH).toFixed(1)}%`;
console.log(
  '| saved as | comments | chardet alone right | right | unsure | wrong and sure |\n|---|---|---|---|---|---|',
);
for (const [encoding, languages] of Object.entries(SAVED_AS)) {
  const pools = languages.map((language) => commentsIn(language, encoding));
  for (const comments of [1, 3]) {
    const counts = { alone: 0, right: 0, unsure: 0, misled: 0 };
    for (let file = 0; file < FILES_EACH; file++) {
      const pool = pools[file % pools.length];
      const comment = (_, index) => `// ${pool[((file * 3 + index) * 7919) % pool.length]}\n${CODE}`;
      const text = Array.from({ length: comments }, comment).join('');
      const bytes = iconv.encode(text, encoding);
      const alone = chardet.detect(bytes);
      const [read] = decodeVersions([bytes]);
      counts.alone += iconv.encodingExists(alone) && iconv.decode(bytes, alone) === text;
      counts.right += read.text === text;
      counts.unsure += read.isUnsure;
      counts.misled += read.text !== text && !read.isUnsure;
    }
    console.log(`| ${encoding} | ${comments} | ${Object.values(counts).map(percent).join(' | ')} |`);
  }
}
