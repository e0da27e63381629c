import type { Finding } from '../core/finding.js';
import type { Report } from '../core/report.js';
import { printable } from '../core/text.js';
import { renderPatch } from '../report/patch.js';
import { renderReport, type View } from '../report/render.js';
import { renderFinding } from '../report/terminal/card.js';
import type { Person, Triage } from '../review/host.js';
import type { Tty } from './tty.js';

/** Asks the gate's questions at a terminal. End of input always means no. */
export class TerminalPerson implements Person {
  constructor(
    private readonly tty: Tty,
    private readonly view: View,
  ) {}

  async triage(report: Report): Promise<Triage | null> {
    this.write(await renderReport(report, 'text', this.view));
    const open = report.findings.filter(({ state }) => state === 'open');
    const choice = await this.choose('[F]ix what blocks, [c]hoose per finding, or [s]top? ', ['fix', 'choose', 'stop']);
    if (choice === 'fix') return { fix: open.filter(({ blocking }) => blocking), defer: [], dismiss: [] };
    return choice === 'choose' ? this.triageEach(open) : null;
  }

  async acceptsPatch(patch: string, warnings: string[]): Promise<boolean> {
    this.write(`\n${renderPatch(patch, this.view.color)}`);
    for (const warning of warnings) this.write(`Take care: ${printable(warning)}.`);
    if (warnings.length > 0) return this.confirms('Apply this fix?');
    return (await this.choose('The fix passed re-review. Apply it? [Y/n] ', ['yes', 'no'])) === 'yes';
  }

  async confirms(question: string): Promise<boolean> {
    return (await this.choose(`${printable(question)} [y/N] `, ['no', 'yes'])) === 'yes';
  }

  private async triageEach(findings: Finding[]): Promise<Triage | null> {
    const triage: Triage = { fix: [], defer: [], dismiss: [] };
    for (const finding of findings) {
      this.write(`\n${renderFinding(finding, this.view)}`);
      const choices = ['fix', 'defer', 'dismiss'] as const;
      const choice = finding.blocking
        ? await this.choose('[F]ix, [d]efer to the backlog, or d[i]smiss? ', choices)
        : await this.choose('[L]eave, [f]ix, [d]efer to the backlog, or d[i]smiss? ', ['leave', ...choices]);
      if (choice === null) return null;
      if (choice === 'fix' || choice === 'defer') triage[choice].push(finding);
      if (choice !== 'dismiss') continue;
      let reason: string | null = '';
      while (reason === '') reason = await this.tty.ask('Why is it wrong? ');
      if (reason === null) return null;
      triage.dismiss.push({ finding, reason });
    }
    return triage;
  }

  /** Enter takes the first choice. */
  private async choose<T extends string>(question: string, choices: readonly T[]): Promise<T | null> {
    for (;;) {
      const answer = (await this.tty.ask(question))?.toLowerCase();
      if (answer === undefined) return null;
      const choice = choices.find((word) => word.startsWith(answer === 'i' ? 'dismiss' : answer));
      if (choice) return choice;
      this.write(`Type one of: ${choices.join(', ')}. Enter is ${choices[0]}.`);
    }
  }

  private write(text: string): void {
    this.tty.output.write(`${text.trimEnd()}\n`);
  }
}
