import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { background } from './background.mjs';
import { APPROVAL, Project, sourceFile } from './project.mjs';
import { firstPush } from './push.mjs';
import { median, ratio } from './timing.mjs';

const bareNode = (project) => ({ run: () => project.run(['node', '-e', '0']) });
const newChange = (project, options) => ({ prepare: () => project.edit(), run: () => project.hook(options) });
const cached = (project) => ({ run: () => project.hook() });
const againstNode = (name, limit, project, measured, rounds) =>
  ratio(name, limit, measured(project), bareNode(project), rounds);

/** Makes each `edit` stage `count` new files of `lines` lines. */
function adding(project, count, lines) {
  project.edit = () => {
    const salt = ++project.revision;
    const text = (file) =>
      Array.from({ length: lines }, (_, line) => `export const value${file}x${line} = ${line} * ${salt};\n`).join('');
    project.stage(Object.fromEntries(Array.from({ length: count }, (_, file) => [`new/file${file}.js`, text(file)])));
  };
  return project;
}

async function* startUp() {
  const small = new Project();
  small.edit();
  yield againstNode('cached verdict', 3.3, small, cached, 31);
  yield againstNode('new change, 5 files', 5, small, newChange, 31);
  const large = new Project({ files: 200 });
  yield againstNode('new change, 200 files', 10, large, newChange, 15);

  small.edit();
  large.edit();
  const [few, many] = [small, large].map((project) => project.gitProcessesOfHook());
  yield { name: 'git processes, 200 files', value: many, limit: few, unit: '', detail: `5 files take ${few}` };
  const started = small.nodeProcessesOfHook({ REVIEWGATE: '0' }).length;
  yield {
    name: 'Node processes, REVIEWGATE=0',
    value: started,
    limit: 0,
    unit: '',
    detail: `a review starts ${small.nodeProcessesOfHook().length}`,
  };
}

async function* largeRepository() {
  yield againstNode('5 files in a repository of 50,000', 25, new Project({ filler: 50_000 }), newChange, 11);
}

async function* promptBytes() {
  const small = new Project({ script: 'cp "$0.$$" "$0"' });
  small.edit();
  small.hook();
  const diff = Buffer.byteLength(small.git('diff', '--cached'));
  yield {
    name: 'prompt, 5 files',
    value: statSync(small.promptFile).size,
    limit: Math.floor(4000 + 2.5 * diff),
    unit: 'B',
    detail: `the diff has ${diff} B`,
  };

  // An agent's second attempt is a re-review, as the one after a fixer's edit is.
  const large = new Project({ files: 200, script: 'wc -c <"$0.$$" >>"$0.sizes"', config: { challenge: false } });
  const agent = { env: { CLAUDECODE: '1' } };
  const sent = () => {
    const sizes = readFileSync(`${large.promptFile}.sizes`, 'utf8').trim().split(/\s+/);
    rmSync(`${large.promptFile}.sizes`);
    return sizes.reduce((sum, size) => sum + Number(size), 0);
  };
  const evidence = 'total += 103 * 3;';
  large.edit();
  large.replyWith({
    summary: 'One defect.',
    findings: [{ file: 'src/module7.js', line: 104, severity: 'P1', title: 'The wrong factor', evidence }],
  });
  large.hook({ ...agent, expected: 1 });
  const first = sent();
  large.stage({ 'src/module7.js': sourceFile(7, 1).replace(evidence, 'total += 103;') });
  large.replyWith(APPROVAL);
  large.hook(agent);
  const again = sent();
  yield {
    name: 're-review of a one-line fix, 200 files',
    value: (100 * again) / first,
    limit: 5,
    unit: '%',
    detail: `${again} B against ${first} B`,
  };
}

async function* sideBySide() {
  const script = 'sleep 2';
  const one = newChange(new Project({ script }));
  const panel = new Project({ script, reviewers: ['a', 'b', 'c'], config: { panel: 3 } });
  yield ratio('a panel of three', 1.2, newChange(panel), one, 3);

  const fourPackets = (options) => {
    const project = adding(new Project(options), 4, 1900);
    project.edit();
    const { packets } = JSON.parse(project.run(['reviewgate', 'run', '--dry-run', '--format', 'json']).stdout);
    if (packets.length !== 4) throw new Error(`the change makes ${packets.length} packets, not 4`);
    return newChange(project);
  };
  // The cross-check is the one prompt with no source in it.
  const quickCrossCheck = { script: 'if grep -q "export const value" "$0.$$"; then sleep 2; fi' };
  yield ratio('four packets, instant cross-check', 1.2, fourPackets(quickCrossCheck), one, 3);
  yield ratio('four packets, then a 2 s cross-check', null, fourPackets({ script }), one, 3);
}

function peakMemory(name, project) {
  const { packets } = JSON.parse(project.run(['reviewgate', 'run', '--dry-run', '--format', 'json']).stdout);
  const value = Math.max(...project.nodeProcessesOfHook()) / 1e6;
  return { name, value, limit: 200, unit: 'MB', detail: `${packets.length} packets` };
}

async function* memory() {
  const added = adding(new Project(), 20, 2400);
  added.edit();
  yield peakMemory('peak memory, the most new code', added);

  // About 20 MB of text and 300,000 lines at once: small edits to many files, new code and long lock files.
  const mixed = new Project({ files: 1150 });
  const lock = (salt) => Array.from({ length: 56_000 }, (_, line) => `  p${salt}x${line}\n`).join('');
  mixed.edit();
  mixed.stage(Object.fromEntries([0, 1, 2, 3].map((salt) => [`package${salt}/yarn.lock`, lock(salt)])));
  adding(mixed, 10, 2300).edit();
  yield peakMemory('peak memory, every limit at once', mixed);

  const large = new Project();
  const catalogue = (salt, edit) =>
    Array.from(
      { length: 150_000 },
      (_, line) => `msgid "message ${salt} ${line === 70_000 ? edit : ''} number ${line}"\n`,
    ).join('');
  const catalogues = (edit) =>
    Object.fromEntries(Array.from({ length: 9 }, (_, salt) => [`po/${salt}.po`, catalogue(salt, edit)]));
  large.seed(catalogues('before'));
  large.stage(catalogues('after'));
  yield peakMemory('peak memory, a line in each of nine 5 MB files', large);

  const unusual = new Project();
  const files = (edit) => ({
    // "Chinese message", in GBK.
    'gbk.po': Buffer.from(
      `${'msgstr "\xd6\xd0\xce\xc4\xcf\xfb\xcf\xa2 and a few more words"\n'.repeat(200_000)}# ${edit}\n`,
      'latin1',
    ),
    'short.txt': `${'123\n'.repeat(1_500_000)}${edit}\n`,
  });
  unusual.seed(files('before'));
  unusual.stage(files('after'));
  yield peakMemory('peak memory, a line in 8 MB of GBK and in 1,500,000 lines', unusual);
}

function withFindings(count) {
  const project = adding(new Project(), 1, 2000);
  const finding = (line) => ({
    file: 'new/file0.js',
    line: line + 1,
    severity: 'P3',
    title: `value0x${line} is never read`,
    evidence: `export const value0x${line} =`,
  });
  project.replyWith({ summary: 'Many.', findings: Array.from({ length: count }, (_, index) => finding(index * 2)) });
  return newChange(project);
}

function withRuns(count) {
  const project = new Project();
  project.edit();
  project.hook();
  const [{ id }] = JSON.parse(project.run(['reviewgate', 'log', '--format', 'json']).stdout);
  const record = readFileSync(project.path(`.git/reviewgate/runs/${id}.json`));
  for (let copy = 1; copy < count; copy++)
    writeFileSync(project.path(`.git/reviewgate/runs/${id}${copy}.json`), record);
  return { run: () => [project.hook(), project.run(['reviewgate', 'log']), project.run(['reviewgate', 'stats'])] };
}

async function* growth() {
  const change = (count, lines) => newChange(adding(new Project(), count, lines));
  yield ratio('10 × the files (2,000)', 12, change(2000, 5), change(200, 5), 3);
  yield ratio('10 × the lines (40,000)', 12, change(4, 10_000), change(4, 1000), 3);
  yield ratio('10 × the findings (1,000)', 12, withFindings(1000), withFindings(100), 3);
  yield ratio('10 × the stored runs (10,000): hook, log, stats', 12, withRuns(10_000), withRuns(1000), 3);
}

async function* reviewAhead() {
  const project = new Project({ script: 'sleep 10' });
  const timed = () => {
    const start = performance.now();
    project.hook();
    return performance.now() - start;
  };
  const watcher = project.start(['reviewgate', 'watch']);
  const [first, later] = [[], []];
  try {
    for (let round = 0; round < 3; round++) {
      project.edit();
      await sleep(15_000);
      first.push(timed());
      // The same pause, so that both find the machine equally cold.
      await sleep(2000);
      later.push(timed());
    }
  } finally {
    watcher.child.kill();
    await watcher.done;
  }
  const detail = `${median(first).toFixed(0)} ms against a cached ${median(later).toFixed(0)} ms`;
  yield {
    name: 'watch: 10 s reviewer, commit after 15 s',
    value: median(first) / median(later),
    limit: null,
    unit: '×',
    detail,
  };
}

export const GROUPS = {
  startUp,
  largeRepository,
  promptBytes,
  sideBySide,
  memory,
  growth,
  firstPush,
  reviewAhead,
  background,
};
