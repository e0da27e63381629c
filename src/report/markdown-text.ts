import { printable } from '../core/text.js';

/** Invisible, and enough to keep a forge from reading a mention, a reference or a link. */
const BREAK = '&#8203;';

function escapedLine(line: string): string {
  return line
    .trim()
    .replace(/[&<>]/g, (character) => ({ '&': '&amp;', '<': '&lt;' })[character] ?? '&gt;')
    .replace(/[\\`*_[\]|~$#{}]/g, '\\$&')
    .replace(/[@#](?=\S)|:(?=\/\/)|www(?=\.)|\bGH-(?=\d)/gi, `$&${BREAK}`)
    .replace(/^[-+=:]/, '\\$&')
    .replace(/^(\d{1,9})([.)])/, '$1\\$2');
}

/**
 * Text that shows as it was written: no mention, link, image, HTML, heading, list or table comes of it.
 * The result is one line, with `<br>` for its line breaks, so it can stand in a table cell, a heading or a list item.
 */
export function markdownText(text: string): string {
  return printable(text).trim().split('\n').map(escapedLine).join('<br>');
}

/** A fenced block that nothing in `text` can close. It must start a line. */
export function codeBlock(text: string, info = ''): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
  const fence = '`'.repeat(Math.max(3, longestRun + 1));
  const body = printable(text).replace(/\n$/, '');
  return `${fence}${info.replace(/[^\w+-]/g, '')}\n${body === '' ? '' : `${body}\n`}${fence}`;
}
