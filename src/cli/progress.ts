import type { Ora } from 'ora';
import { oneLine } from '../core/text.js';
import { runningAgent } from '../models/author.js';
import type { Progress } from '../review/host.js';
import { type Invocation, tell, wantsColor } from './io.js';

const FIRST_REMINDER_MS = 3000;
const REMINDER_MS = 20_000;
/** A run that ends sooner than this never pays for loading the spinner. */
const SPINNER_DELAY_MS = 150;
const BAR_WIDTH = 20;

export function describeProgress({ stage, who, done = 0, total = 0 }: Progress, bar: boolean): string {
  const filled = Math.round((done / Math.max(1, total)) * BAR_WIDTH);
  const count =
    total > 1 ? ` ${bar ? `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ` : ''}${done}/${total}` : '';
  const name = oneLine(who, 80);
  if (stage === 'asking') return `asking ${name}${count}`;
  const byModel = !['checking', 'verifying', 'waiting'].includes(stage);
  return byModel ? `${name} ${stage}${count}` : `${stage}: ${name}${count}`;
}

/** A spinner at a terminal, plain lines elsewhere. Both go to stderr. */
export class ProgressDisplay {
  private startedAt = 0;
  private readonly animated: boolean;
  private current: Progress | null = null;
  private spinner: Ora | null = null;
  private offered: string | null = null;
  private readonly found = new Set<string>();
  private timer: NodeJS.Timeout | null = null;

  constructor(private readonly invocation: Invocation) {
    const { CI, TERM } = invocation.env;
    // ora never stops drawing on a terminal that reports no columns.
    this.animated = process.stderr.isTTY && process.stderr.columns > 0 && CI === undefined && TERM !== 'dumb';
    invocation.signal.addEventListener('abort', () => {
      // After Ctrl-C the line may hold the shell's prompt, which must not be wiped.
      if (this.spinner) this.spinner.isEnabled = false;
      this.stop();
    });
  }

  show(progress: Progress): void {
    if (this.invocation.signal.aborted) return;
    if (progress.stage === 'note') {
      this.say(progress.who);
      return;
    }
    if (progress.stage === 'found') {
      // An agent would start on a finding that may yet be refuted.
      if (!this.found.has(progress.who) && !runningAgent(this.invocation.env)) this.say(`so far, ${progress.who}`);
      this.found.add(progress.who);
      return;
    }
    const before = this.current;
    // Time spent at a question is not time spent waiting.
    if (!before) this.startedAt = Date.now();
    this.current = progress;
    if (!this.animated && this.isNews(before, progress)) tell(`reviewgate: ${describeProgress(progress, false)}`);
    if (!this.timer) this.schedule(this.animated ? SPINNER_DELAY_MS : FIRST_REMINDER_MS);
  }

  /** Says what the person can do meanwhile, or with null no longer can. */
  offer(text: string | null): void {
    this.offered = text;
    if (text && !this.animated) this.say(text);
  }

  private say(text: string): void {
    this.spinner?.clear();
    tell(`reviewgate: ${text}`);
  }

  /** Clears the line, until the next progress. */
  stop(): void {
    if (this.timer) clearTimeout(this.timer);
    this.spinner?.stop();
    this.timer = this.spinner = this.current = null;
  }

  /** A long count is printed at each tenth, not at each step. */
  private isNews(before: Progress | null, now: Progress): boolean {
    const tenth = ({ done = 0, total = 1 }: Progress): number => Math.floor((done * 10) / total);
    return !before || before.stage !== now.stage || before.who !== now.who || tenth(before) !== tenth(now);
  }

  private schedule(ms: number): void {
    this.timer = setTimeout(() => void this.tick(), ms).unref();
  }

  private async tick(): Promise<void> {
    const { default: ora } = this.animated ? await import('ora') : { default: null };
    if (!this.current) return;
    const text = `${describeProgress(this.current, this.animated)} · ${Math.round((Date.now() - this.startedAt) / 1000)} s`;
    if (ora) {
      const color = wantsColor(process.stderr, this.invocation.env) && 'cyan';
      // The default `discardStdin` swallows Ctrl-C, and a hidden cursor would outlive a kill.
      this.spinner ??= ora({ text, color, discardStdin: false, hideCursor: false, isEnabled: true }).start();
      this.spinner.text = this.offered ? `${text} · ${this.offered}` : text;
    } else {
      tell(`reviewgate: still reviewing, keep waiting (${text})`);
    }
    if (this.timer) clearTimeout(this.timer);
    this.schedule(ora ? 250 : REMINDER_MS);
  }
}
