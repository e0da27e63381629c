// Edits by position: jsonc-parser's own `modify` lays out the neighbouring values afresh.
import { createScanner, findNodeAtLocation, getNodeValue, type Node, type ParseError, parseTree } from 'jsonc-parser';
import { UsageError } from '../../core/errors.js';
import { type DataFormat, type DataPath, nest, unreadable } from './data-format.js';

const endOffset = (node: Node): number => node.offset + node.length;
const splice = (text: string, from: number, to: number, put = ''): string => text.slice(0, from) + put + text.slice(to);
const orEmpty = (text: string): string => (text.trim() === '' ? '{}\n' : text);

function parseObject(text: string, name: string): Node {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (tree?.type === 'object' && errors.length === 0) return tree;
  throw unreadable(name, 'a JSON object', text.slice(0, errors[0]?.offset ?? 0).split('\n').length);
}

function commaAfter(text: string, node: Node): number | null {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOffset(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : null;
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))?.[0] ?? '';
}

function append(text: string, parent: Node, key: string | number, value: unknown): string {
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const outer = indentAt(text, parent.offset);
  const member = (typeof key === 'string' ? `${JSON.stringify(key)}: ` : '') + JSON.stringify(value, null, unit);
  const lines = `\n${member}`.replaceAll('\n', `\n${outer}${unit}`);
  const close = endOffset(parent) - 1;
  const tail = text.slice(0, close).trimEnd().length;
  const last = parent.children?.at(-1);
  if (!last) return splice(text, tail, close, `${lines}\n${outer}`);
  const added = text.slice(parent.offset, close).includes('\n') ? lines : ` ${member.replace(/\n\s*/g, ' ')}`;
  if (commaAfter(text, last) !== null) return splice(text, tail, tail, `${added},`);
  return splice(splice(text, tail, tail, added), endOffset(last), endOffset(last), ',');
}

function cut(text: string, member: Node): string {
  const siblings = member.parent?.children ?? [];
  const comma = commaAfter(text, member);
  const rest = comma === null ? text : splice(text, comma, comma + 1);
  const lead = rest.slice(0, member.offset).trimEnd().length;
  // A line comment before the member must not swallow what follows it.
  const keepLead = rest.slice(lead, member.offset).includes('\n') && rest[endOffset(member)] !== '\n';
  const without = splice(rest, keepLead ? member.offset : lead, endOffset(member));
  const previous = siblings[siblings.indexOf(member) - 1];
  const dangling = comma === null && previous ? commaAfter(text, previous) : null;
  if (dangling !== null) return splice(without, dangling, dangling + 1);
  const emptied = siblings.length === 1 && /^\s*[}\]]/.exec(without.slice(lead));
  return emptied && '{['.includes(without.charAt(lead - 1))
    ? splice(without, lead, lead + emptied[0].length - 1)
    : without;
}

export const json: DataFormat = {
  get(text, name, path) {
    const node = findNodeAtLocation(parseObject(orEmpty(text), name), [...path]);
    return node && getNodeValue(node);
  },

  set(original, name, path, value) {
    const text = orEmpty(original);
    let node = parseObject(text, name);
    for (const [depth, key] of path.entries()) {
      if (node.type !== (typeof key === 'string' ? 'object' : 'array')) {
        throw new UsageError(
          `${name}: "${path.slice(0, depth).join('.')}" should be ${typeof key === 'string' ? 'an object' : 'a list'}`,
          'Correct it, then run this command again.',
        );
      }
      const child = findNodeAtLocation(node, [key]);
      if (!child) return append(text, node, key, nest(path.slice(depth + 1), value));
      node = child;
    }
    return splice(text, node.offset, endOffset(node), JSON.stringify(value));
  },

  remove(text, name, path: DataPath, keepDepth = 0) {
    const node = findNodeAtLocation(parseObject(orEmpty(text), name), [...path]);
    if (!node) return text;
    const member = node.parent?.type === 'property' ? node.parent : node;
    const alone = member.parent?.children?.length === 1 && path.length > keepDepth + 1;
    return alone ? json.remove(text, name, path.slice(0, -1), keepDepth) : cut(text, member);
  },
};
