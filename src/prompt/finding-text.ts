import type { Finding } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import { pathText } from './diff-text.js';

function headline({ severity, file, line, endLine, side, title }: Finding): string {
  const range = line === null ? '' : `:${line}${endLine !== null && endLine > line ? `-${endLine}` : ''}`;
  const place = file === null ? '' : ` ${pathText(file)}${range}${side === 'old' ? ' (removed lines)' : ''}`;
  return `${severity}${place}: ${oneLine(title)}`;
}

/** Indented, so that no line of a model's text can pass for another finding. */
function field(name: string, text: string | null): string[] {
  return text ? [`  ${name}: ${text.replace(/\r\n|[\n\r\u2028\u2029]/g, '\n    ')}`] : [];
}

export function findingText(finding: Finding, { withFix = false } = {}): string {
  return [
    `- id ${finding.id} ${headline(finding)}`,
    ...field('Code', finding.evidence),
    ...field('Why', finding.detail),
    ...(withFix
      ? [...field('Suggested fix', finding.suggestion), ...field('Suggested code', finding.replacement)]
      : []),
  ].join('\n');
}

/** Has no id, since there is nothing to rule on. */
export function dismissalText(finding: Finding, reason: string): string {
  return [`- ${headline(finding)}`, ...field('Dismissed because', reason)].join('\n');
}
