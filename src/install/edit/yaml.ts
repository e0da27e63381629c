// Adds and removes whole lines, because printing a YAML document again changes its indentation and spacing.

import { isDeepStrictEqual } from 'node:util';
import { type Document, isCollection, isMap, isNode, isPair, isScalar, isSeq, parseDocument, stringify } from 'yaml';
import { fieldOf } from '../../core/json.js';
import { type DataFormat, type DataPath, nest, unreadable } from './data-format.js';

const PRINTING = { lineWidth: 0 };

function parseMapping(text: string, name: string): Document {
  const document: Document = parseDocument(text, { merge: true });
  const [error] = document.errors;
  if (!error && (document.contents === null || isMap(document.contents))) return document;
  throw unreadable(name, 'a YAML mapping', error?.linePos?.[0].line ?? 1);
}

const lineStart = (text: string, offset: number): number => text.slice(0, offset).lastIndexOf('\n') + 1;
const lineEnd = (text: string, offset: number): number => `${text}\n`.indexOf('\n', offset) + 1;

/** Where a member's last value ends; a collection's own range takes in the comments after it. */
function endOffset(member: unknown): number {
  if (isPair(member)) return Math.max(endOffset(member.key), endOffset(member.value));
  if (isCollection(member) && !member.flow) return endOffset(member.items.at(-1));
  return isNode(member) && member.range && member.range[1] > member.range[0] ? member.range[1] : 0;
}

function startOffset(member: unknown): number {
  const node = isPair(member) ? member.key : member;
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

function memberAt(document: Document, path: DataPath): unknown {
  const parent = document.getIn(path.slice(0, -1), true);
  const key = path.at(-1);
  if (isMap(parent)) return parent.items.find((pair) => isScalar(pair.key) && pair.key.value === key);
  return isSeq(parent) && typeof key === 'number' ? parent.items[key] : undefined;
}

function withLinesAdded(text: string, document: Document, path: DataPath, value: unknown): string {
  let depth = path.length - 1;
  while (depth > 0 && !memberAt(document, path.slice(0, depth))) depth--;
  const parent = document.getIn(path.slice(0, depth), true);
  const owner = depth > 0 ? memberAt(document, path.slice(0, depth)) : null;
  const findColumn = (node: unknown): number => startOffset(node) - lineStart(text, startOffset(node));
  const indent = /^ {2,8}(?=[^\s#])/m.exec(text)?.[0].length ?? 2;
  const column = isCollection(parent) ? findColumn(parent) : owner ? findColumn(owner) + indent : 0;
  const lines = stringify(nest(path.slice(depth), value), { ...PRINTING, indent }).replace(
    /^(?=.)/gm,
    ' '.repeat(column),
  );
  const at = owner ? lineEnd(text, endOffset(owner) - 1) : text.length;
  const before = text.slice(0, at);
  return before === '' || before.endsWith('\n') ? before + lines + text.slice(at) : `${before}\n${lines.trimEnd()}`;
}

function withLinesRemoved(text: string, member: unknown): string {
  const [from, to] = [lineStart(text, startOffset(member)), lineEnd(text, endOffset(member) - 1)];
  return to > text.length ? text.slice(0, Math.max(from - 1, 0)) : text.slice(0, from) + text.slice(to);
}

/** `lines` if it means what `document` does; else (flow style, mostly) the document printed again, comments kept. */
function checked(lines: string, document: Document): string {
  const parsed = parseDocument(lines, { merge: true });
  const same = parsed.errors.length === 0 && isDeepStrictEqual(parsed.toJS() ?? {}, document.toJS() ?? {});
  return same ? lines : document.toString(PRINTING);
}

export const yaml: DataFormat = {
  get(text, name, path) {
    return path.reduce((value: unknown, key) => fieldOf(value, String(key)), parseMapping(text, name).toJS());
  },

  set(text, name, path, value) {
    const document = parseMapping(text, name);
    const lines = withLinesAdded(text, document, path, value);
    let depth = 1;
    while (depth < path.length && isCollection(document.getIn(path.slice(0, depth), true))) depth++;
    if (depth < path.length && yaml.get(text, name, path.slice(0, depth)) != null) {
      throw unreadable(
        name,
        `a place to add "${path.join('.')}" (is it an alias?)`,
        lineNumber(text, document, path, depth),
      );
    }
    const added = nest(path.slice(depth), value);
    // A plain value goes into the node that is there, which keeps its comment.
    document.setIn(path.slice(0, depth), typeof added === 'object' ? document.createNode(added) : added);
    return checked(lines, document);
  },

  remove(text, name, path, keepDepth = 0) {
    const document = parseMapping(text, name);
    const member = memberAt(document, path);
    if (!member) return text;
    const parent = document.getIn(path.slice(0, -1), true);
    const alone = isCollection(parent) && parent.items.length === 1 && path.length > keepDepth + 1;
    if (alone) return yaml.remove(text, name, path.slice(0, -1), keepDepth);
    document.deleteIn(path);
    return checked(withLinesRemoved(text, member), document);
  },
};

function lineNumber(text: string, document: Document, path: DataPath, depth: number): number {
  return text.slice(0, startOffset(memberAt(document, path.slice(0, depth)))).split('\n').length;
}
