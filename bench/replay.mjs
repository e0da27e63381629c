// Runs the product's merging on recorded findings:  npm run bench:replay -- <cases.jsonl> <predictions.jsonl>
//
// A case is a line:        { id, reviews: [{ reviewer, findings: [{ id, text, file?, line?, endLine?, severity? }] }], panels }
// A prediction is a line:  { id, panel, groups: [{ members: [finding id], shown }] }, one for each panel of each case.
// A group's first member speaks for it, and it is shown when two or more reviewers agree.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ensureDependencies, root } from '../scripts/dependencies.mjs';

function fail(message) {
  console.error(`bench:replay: ${message}`);
  process.exit(2);
}

function orFail(what, action) {
  try {
    return action();
  } catch (error) {
    return fail(`${what}: ${error.message}`);
  }
}

async function loadProduct() {
  ensureDependencies();
  const { build } = await import('esbuild');
  const contents = `export { groupFindings } from './merge.ts'; export { unplacedFinding } from './anchor.ts';`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: resolve(root, 'src/findings') },
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
}

function claimOf({ id, text, file = null, line = null, endLine = null, severity }) {
  if (typeof text !== 'string') throw new Error(`finding ${id} has no "text"`);
  const unknown = { evidence: null, suggestion: null, replacement: null, confidence: null, cwe: null };
  const level = /^P[0-4]$/.test(severity) ? severity : 'P2';
  return { file, line, endLine, severity: level, category: 'general', title: text, detail: '', ...unknown };
}

function predict({ id, reviews, panels }, { groupFindings, unplacedFinding }) {
  if (!Array.isArray(reviews) || !Array.isArray(panels)) throw new Error('a case needs "reviews" and "panels"');
  return panels.map((panel) => {
    const findings = panel.flatMap((name) => {
      const review = reviews.find(({ reviewer }) => reviewer === name);
      if (!review) throw new Error(`a panel names ${name}, who has no review`);
      return review.findings.map((finding) => ({
        ...unplacedFinding(claimOf(finding), name),
        id: finding.id,
      }));
    });
    const groups = groupFindings(findings).map((group) => ({
      members: group.map((finding) => finding.id),
      shown: new Set(group.flatMap((finding) => finding.reviewers)).size >= 2,
    }));
    return { id, panel, groups };
  });
}

const args = process.argv.slice(2);
if (args.length !== 2) fail('usage: npm run bench:replay -- <cases.jsonl> <predictions.jsonl>');
// npm starts a script in the package's root, and keeps the folder where the user typed the command in INIT_CWD.
const typedIn = process.env.npm_lifecycle_event === 'bench:replay' ? process.env.INIT_CWD : undefined;
const [casesFile, predictionsFile] = args.map((path) => resolve(typedIn ?? '.', path));
if (casesFile === predictionsFile) fail('the predictions would overwrite the cases: name another file');

const lines = orFail(`cannot read ${args[0]}`, () => readFileSync(casesFile, 'utf8')).split('\n');
const product = await loadProduct();
const predictions = lines.flatMap((line, at) =>
  line.trim() === '' ? [] : orFail(`${args[0]}:${at + 1}`, () => predict(JSON.parse(line.trim()), product)),
);
if (predictions.length === 0) fail(`${args[0]} holds no panel to predict`);
const output = predictions.map((prediction) => `${JSON.stringify(prediction)}\n`).join('');
orFail(`cannot write ${args[1]}`, () => writeFileSync(predictionsFile, output));
console.log(`Wrote ${predictions.length} predictions to ${args[1]}`);
