import { basename, resolve } from 'node:path';
import type { ToolAnnotations } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod/mini';
import { UsageError } from '../../core/errors.js';
import { SEVERITIES } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { reportSchema } from '../../core/report-schema.js';
import { oneLine } from '../../core/text.js';
import { findRepo } from '../../git/repo.js';
import type { Target } from '../../git/snapshot.js';
import { withoutAllowSteps } from '../../report/excuses.js';
import { renderReport } from '../../report/render.js';
import { COMMIT_STATES, renderStatus } from '../../report/status.js';
import type { Host } from '../../review/host.js';
import { openStore, type Store } from '../../store/store.js';
import { askOpinions, opinionsText } from '../../workflows/ask.js';
import { statusOf } from '../../workflows/background/status.js';
import { deferByIds } from '../../workflows/backlog.js';
import { dismissFinding } from '../../workflows/dismiss.js';
import { documentJob } from '../../workflows/document.js';
import { gate, type Job } from '../../workflows/gate.js';
import { findRun } from '../../workflows/history.js';
import { runJob } from '../../workflows/run.js';

export type ReadText = (path: string) => Promise<string>;

const about = <T extends z.ZodMiniType>(description: string, schema: T): T => schema.check(z.describe(description));
const optional = <T extends z.ZodMiniType>(description: string, schema: T) => about(description, z.optional(schema));
const text = z.string();
const texts = z.array(text);
const common = { directory: optional("A folder in the repository. Default: the server's own.", text) };

export interface Tool<Input = { directory?: string }, Output = object> {
  description: string;
  annotations: ToolAnnotations;
  input: z.ZodMiniType<Input>;
  output: z.ZodMiniType<Output>;
  run(host: Host, input: Input, readText: ReadText): Promise<{ text: string; data: Output; failed?: boolean }>;
}

/** Ties a handler's types to its schemas. */
const tool = <Input extends { directory?: string }, Output extends object>(definition: Tool<Input, Output>): Tool =>
  definition;

const KEEPS_RECORDS = { destructiveHint: false, idempotentHint: true };

const noteOn = (host: Host) => (who: string) => host.onProgress({ stage: 'note', who });
const storeOf = async (host: Host): Promise<Store> =>
  openStore(await findRepo(host.cwd, host.env), host.env, noteOn(host));
const FOR_AGENT = { color: false, width: 120, audience: 'agent' } as const;
const textOf = (report: Report, full: boolean): Promise<string> => renderReport(report, 'text', { ...FOR_AGENT, full });

const reviewInput = z.strictObject({
  target: optional('Default: staged if anything is, else uncommitted.', z.enum(['staged', 'unstaged', 'uncommitted'])),
  commit: optional('Review this commit instead.', text),
  base: optional('Review everything since the merge base with this ref instead.', text),
  range: optional('Review the commits a..b instead.', text),
  document: optional('Review this text instead: a plan, a spec or an answer.', text),
  paths: optional('Only these paths.', texts),
  summary: optional('What the change is meant to do. The reviewer tests it against the diff.', text),
  questions: optional('What you are least sure of.', texts),
  focus: optional('Lenses to use, such as security or performance.', texts),
  deep: optional('An architecture pass first, then each lens on its own. Slower.', z.boolean()),
  quick: optional('One model turn with no tools. A hook that asks for a thorough review does it again.', z.boolean()),
  ...common,
});

function jobFor(host: Host, input: z.infer<typeof reviewInput>): Promise<Job> {
  const { document, paths, summary, questions, focus, deep, quick } = input;
  const named = (['target', 'commit', 'base', 'range', 'document'] as const).filter((key) => input[key] !== undefined);
  if (document !== undefined && paths) throw new UsageError('a document has no paths', 'Give one of the two.');
  if (named.length > 1)
    throw new UsageError(`${named.join(' and ')} name different things to review`, 'Give one of them.');
  const options = { summary, questions, focus, deep, quick };
  if (document !== undefined) return documentJob(host, options, { name: 'document', text: document });
  const [history] = (['commit', 'base', 'range'] as const).flatMap((kind): Target[] => {
    const ref = input[kind];
    return ref === undefined ? [] : [{ kind, ref }];
  });
  return runJob(host, { ...options, paths, target: history ?? { kind: input.target ?? 'default' } });
}

export const TOOLS: Record<string, Tool> = {
  review: tool({
    description: 'Have a model of another family review a change or a document. Changes no file. Can take minutes.',
    annotations: KEEPS_RECORDS,
    input: reviewInput,
    output: z.extend(reportSchema, { result: z.enum(['passed', 'blocked', 'incomplete']) }),
    async run(host, input) {
      const { report, result } = await gate(await jobFor(host, input));
      return { text: await textOf(report, false), data: { ...report, result }, failed: result === 'incomplete' };
    },
  }),
  ask: tool({
    description: 'Get a second opinion from a model of another family. It has not seen this conversation.',
    annotations: { readOnlyHint: true },
    input: z.strictObject({
      question: text,
      files: optional('Paths of text files to attach.', texts),
      all: optional('Ask every other model, then compare.', z.boolean()),
      as: optional('plan, research, fact-check or ui-design.', text),
      web: optional('Let the model search the web, and ask for sources.', z.boolean()),
      ...common,
    }),
    output: z.object({
      answers: z.array(z.object({ name: text, text })),
      comparison: z.nullable(text),
      notices: texts,
    }),
    async run(host, { question, files = [], all, as, web }, readText) {
      const attachments = await Promise.all(
        files.map(async (file) => ({ name: basename(file), file, text: await readText(resolve(host.cwd, file)) })),
      );
      const opinions = await askOpinions(host, { question, attachments, all, as, web });
      return { text: [opinionsText(opinions), ...opinions.notices].join('\n\n'), data: opinions };
    },
  }),
  show: tool({
    description: 'A past review in full, with the findings that do not block.',
    annotations: { readOnlyHint: true, openWorldHint: false },
    input: z.strictObject({ run: optional("The run's id. Default: the last.", text), ...common }),
    output: reportSchema,
    async run(host, { run }) {
      const report = withoutAllowSteps(findRun(await storeOf(host), noteOn(host), run).report);
      return { text: await textOf(report, true), data: report };
    },
  }),
  status: tool({
    description:
      'Where each unpushed commit stands: passed, blocked, under review, failed or unread, with its findings.',
    annotations: KEEPS_RECORDS,
    input: z.strictObject({
      wait: optional('Wait for reviews under way, and review what is unread.', z.boolean()),
      ...common,
    }),
    output: z.looseObject({
      commits: z.array(
        z.object({
          commit: text,
          subject: text,
          state: z.enum(COMMIT_STATES),
          detail: z.nullable(text),
          findings: reportSchema.shape.findings,
        }),
      ),
      next: texts,
    }),
    async run(host, { wait }) {
      const status = await statusOf(host, { wait });
      return { text: renderStatus(status, { ...FOR_AGENT, full: false }), data: { ...status } };
    },
  }),
  dismiss: tool({
    description: 'Say why a finding is wrong. It is dismissed only if the reviewer accepts your reason.',
    annotations: KEEPS_RECORDS,
    input: z.strictObject({ id: about("The finding's id.", text), reason: about('The evidence.', text), ...common }),
    output: z.object({ id: text, dismissed: z.boolean(), answer: z.nullable(text) }),
    async run(host, { id, reason }) {
      const { finding, dismissed, answer } = await dismissFinding(host, id, reason);
      const ruling = `${dismissed ? 'Dismissed' : 'Not dismissed:'} ${finding.id} ${oneLine(finding.title)}`;
      return { text: [ruling, answer].filter(Boolean).join('\n'), data: { id: finding.id, dismissed, answer } };
    },
  }),
  defer: tool({
    description: 'Put findings that do not block in the backlog.',
    annotations: { ...KEEPS_RECORDS, openWorldHint: false },
    input: z.strictObject({
      ids: optional("The findings' ids.", texts),
      all: optional('All those of the last run, instead.', z.boolean()),
      ...common,
    }),
    output: z.object({ deferred: z.array(z.object({ id: text, priority: z.enum(SEVERITIES), title: text })) }),
    async run(host, { ids = [], all = false }) {
      if (all === ids.length > 0)
        throw new UsageError('give either "ids" or "all"', 'The tool show lists the findings.');
      const items = deferByIds(await storeOf(host), all ? 'all' : ids);
      const deferred = items.map(({ id, priority, finding }) => ({ id, priority, title: finding.title }));
      const lines = deferred.map(({ id, priority, title }) => `Deferred ${id} ${priority} ${oneLine(title)}`);
      return { text: lines.join('\n') || 'Nothing new to defer.', data: { deferred } };
    },
  }),
};
