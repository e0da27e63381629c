// A clean filter may encrypt a file on its way into git. It is never decoded: its owner chose to keep it from others.
import { oneLine, splitLines } from '../../core/text.js';
import { cleanFilters } from '../../git/attributes.js';
import { type FileKind, skipped } from './kind.js';

const ARMOUR = /^(?:-----(?:BEGIN|END) [A-Z ]+-----|\$ANSIBLE_VAULT;[\w.;-]+|=[\w+/]{4}|)$/;
const ENCODED_LINE = /^[\w+/-]+=*$/;
const LEAST_WIDTH = 32;
/** Spares a long list of short words from being split into lines. */
const STARTS_NARROW = /^\w{1,31}\r?\n\w/;

/** Nothing but base64 or hex, on one line or wrapped evenly. Filters that only tidy a file leave it readable. */
function isUnreadable(text: string): boolean {
  const start = text.slice(0, 200);
  if (!/^[-$]/.test(start) && /[^\w+/=\r\n-]/.test(start)) return false;
  if (STARTS_NARROW.test(start)) return false;
  const lines = splitLines(text).filter((line) => !ARMOUR.test(line));
  const width = lines[0]?.length ?? 0;
  const isEven = lines.slice(0, -1).every(({ length }) => length === width && width >= LEAST_WIDTH);
  return width >= 8 && width % 2 === 0 && isEven && lines.every((line) => ENCODED_LINE.test(line));
}

export const filtered: FileKind = ({ repo, files }) => {
  let filters: Promise<Map<string, string>> | undefined;
  return async ({ path, newText, oldText }) => {
    if (!isUnreadable(newText ?? oldText ?? '')) return null;
    filters ??= cleanFilters(
      repo,
      files.map((file) => file.path),
    );
    const name = (await filters).get(path);
    return name ? skipped(`encoded by the git filter ${oneLine(name, 40)}`) : null;
  };
};
