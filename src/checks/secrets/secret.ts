export interface Span {
  start: number;
  end: number;
}

export interface Secret {
  /** Lower-case words joined by dashes; it becomes part of the mask. */
  kind: string;
  /** Where its text is. A private key has one span for each line, so that masks keep line numbers. */
  spans: Span[];
  /** The secret itself, where `spans` also cover its name. */
  value?: Span;
  /** Known only from the name beside it or from how random it looks, not from a provider's format. */
  guessed: boolean;
}

const TEMPLATE = /\$[{(]|\{\{|^[$%<{[]\w|^%\(|^#\{|[<{]\w{1,40}[>}]|\.\.\.|\*\*\*|\[MASKED/;
const STAND_IN = /example|placeholder|redacted|changeme|your[-_]|x{6}|0{8}/i;

/** What documentation and templates put where a secret would go. */
export function isPlaceholder(value: string): boolean {
  return TEMPLATE.test(value) || STAND_IN.test(value);
}
