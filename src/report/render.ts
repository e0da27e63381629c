import type { FileDiff } from '../core/change.js';
import type { Report } from '../core/report.js';

/** How a report is to be shown, and to whom. */
export interface View {
  color: boolean;
  width: number;
  /** The terminal's rows, which a person's short report is fitted to. */
  height?: number;
  audience: 'person' | 'agent';
  /** Everything, with the scores explained, however long it gets. */
  full: boolean;
  /** The change itself, for the HTML page. */
  diffs?: FileDiff[];
  /** Rewrites the commands in one of the gate's own messages, so that they work in the reader's shell. */
  asTyped?(message: string): string;
}

export const FORMATS = ['text', 'json', 'markdown', 'sarif', 'html'] as const;
export type Format = (typeof FORMATS)[number];

type Renderer = (report: Report, view: View) => string;

const RENDERERS: Record<Format, () => Promise<Renderer>> = {
  text: async () => (await import('./terminal/text.js')).renderText,
  json: async () => (await import('./json.js')).renderJson,
  markdown: async () => (await import('./markdown.js')).renderMarkdown,
  sarif: async () => (await import('./sarif.js')).renderSarif,
  html: async () => (await import('./html/page.js')).renderHtml,
};

/** The whole document, ending in a newline and safe to write to a terminal as it is. */
export async function renderReport(report: Report, format: Format, view: View): Promise<string> {
  return (await RENDERERS[format]())(report, view);
}
