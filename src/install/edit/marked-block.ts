// For files with `#` comments and no parser here: shell scripts and TOML.
const START = '# >>> reviewgate';
const END = '# <<< reviewgate';

const startLine = (label: string): string => `${START} ${label}\n`;

/** Puts `body` between markers at `at`, the start of a line or the end of the text. */
export function withBlock(text: string, label: string, body: string, at = text.length): string {
  const block = `${startLine(label)}${body}\n${END}`;
  const before = text.slice(0, at);
  // A file with no final newline still has none, so that taking the block out restores it exactly.
  return before === '' || before.endsWith('\n') ? `${before}${block}\n${text.slice(at)}` : `${before}\n${block}`;
}

export function withoutBlock(text: string, label: string): string {
  const from = text.indexOf(startLine(label));
  const end = from < 0 ? -1 : text.indexOf(END, from);
  if (end < 0) return text;
  const to = end + END.length;
  return to === text.length ? text.slice(0, Math.max(from - 1, 0)) : text.slice(0, from) + text.slice(to + 1);
}
