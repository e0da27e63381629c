import { renderEval, renderEvalPlan } from '../../report/eval.js';
import { renderJson } from '../../report/json.js';
import { type EvalOptions, planEval, runEval } from '../../workflows/eval/eval.js';
import { viewFor, withHost } from '../host.js';
import { EXIT, type Invocation } from '../io.js';
import { writeResult } from '../output.js';
import { readText } from '../stdin.js';

interface EvalFlags extends Omit<EvalOptions, 'cases' | 'reviewers'> {
  cases?: string;
  reviewer?: string[];
  format?: 'text' | 'json';
}

export async function evalCommand(invocation: Invocation, flags: EvalFlags): Promise<number> {
  const { cases: name, reviewer: reviewers, format, ...rest } = flags;
  const cases = name === undefined ? undefined : { name, text: await readText(invocation, name) };
  const options = { ...rest, reviewers, cases };
  const view = viewFor(invocation);
  if (flags.dryRun) {
    const plan = await withHost(invocation, 'run', (host) => planEval(host, options));
    writeResult(invocation, format === 'json' ? renderJson(plan) : renderEvalPlan(plan, view));
    return EXIT.ok;
  }
  const evaluation = await withHost(invocation, 'run', (host) => runEval(host, options));
  writeResult(invocation, format === 'json' ? renderJson(evaluation) : renderEval(evaluation, view));
  const { regressions, controls } = evaluation.summary;
  return regressions.failed + controls.failed > 0 ? EXIT.incomplete : EXIT.ok;
}
