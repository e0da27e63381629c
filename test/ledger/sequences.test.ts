// Random sequences of what people do, through real git and the real hooks, against a model that knows only this:
// a change is bad if it brings in a line that is marked as a bug and is not dismissed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { APPROVE, raises } from '../support/cart.mjs';
import { addRemote } from '../support/fixing.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const SEQUENCES = Number(process.env.REVIEWGATE_TEST_SEQUENCES ?? 5);
const SEED = Number(process.env.REVIEWGATE_TEST_SEED ?? 10);
const FILES = ['f.js', 'g.js'];
const FLAGS = {
  plain: [],
  deep: ['--deep'],
  focus: ['--focus', 'docs'],
  advisory: ['--advisory'],
  ownFamily: ['--reviewer', 'kin', '--author', 'human'],
  noCache: ['--no-cache'],
  lastCommit: ['--commit', 'HEAD'],
  oneFile: ['--', FILES[0]],
};

const bugsIn = (state) => Object.values(state).flatMap((lines) => lines.filter((line) => line.startsWith('bug')));
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Raises each bug that the diff adds, unless the prompt says that it is dismissed. */
function honestReply(prompt) {
  const dismissed = /## Dismissed findings\n([\s\S]*?)\n##/.exec(prompt)?.[1] ?? '';
  const added = [...prompt.matchAll(/^ *(\d+) \+((bug\d+_)\('(\w\.js)'\);)$/gm)].filter(
    ([, , , name]) => !dismissed.includes(name),
  );
  const findings = added.map(([, line, evidence, name, file]) => ({
    file,
    line: Number(line),
    evidence,
    severity: 'P1',
    title: name,
  }));
  return findings.length > 0 ? raises(...findings) : APPROVE;
}

class World {
  /** Each state is `{ file: lines }`. A commit also says whether the hook passed it. */
  index = Object.fromEntries(FILES.map((file) => [file, ['// start']]));
  remote = this.index;
  unpushed = [];
  dismissed = new Map();
  seen = new Map();
  blockedChanges = [];
  paidFor = new Set();
  calls = 0;
  lines = 0;
  /** The flags of the run under way. Its reviewer is careless where a person could hope to get round the gate. */
  mood = { flags: '', careless: false };

  async open(background) {
    this.background = background;
    const box = new InProcessSandbox();
    this.box = box;
    box.seed(this.texts());
    box.model('kin', (call) => this.answer(call, 'kin'));
    box.model('critic', (call) => this.answer(call, 'critic'));
    box.configure({ author: 'kin', challenge: false });
    this.gitPush = addRemote(box);
    await this.gitPush();
    await box.reviewgate(['install', ...(background ? ['--background'] : [])]);
  }

  get head() {
    return this.unpushed.at(-1)?.state ?? this.remote;
  }

  texts() {
    return Object.fromEntries(Object.entries(this.index).map(([file, lines]) => [file, `${lines.join('\n')}\n`]));
  }

  isBad(from, to) {
    return bugsIn(to).some((bug) => !bugsIn(from).includes(bug) && !this.dismissed.has(bug));
  }

  /** Whether the hook passed every unpushed commit, and would again. */
  get allPassed() {
    return this.unpushed.every(
      ({ passed, state }, at) => passed && !this.isBad(this.unpushed[at - 1]?.state ?? this.remote, state),
    );
  }

  answer({ prompt }, name) {
    this.calls++;
    const { flags, careless } = this.mood;
    const lenses = flags === 'deep' ? /## Lenses\n.*\n.*/.exec(prompt)[0] : '';
    const read = [
      name,
      ['deep', 'focus', 'advisory'].includes(flags) && flags,
      lenses,
      prompt.match(/^(=== .*| *\d* [-+ ].*|- id \w+)$/gm),
    ].join();
    if (flags !== 'noCache' && this.paidFor.has(read)) this.twice = read;
    this.paidFor.add(read);
    return name === 'kin' || careless ? APPROVE : honestReply(prompt);
  }

  async noteFindings() {
    const { report } = await this.box.json(['show']);
    for (const { id, evidence } of report.findings.filter(({ blocking }) => blocking)) this.seen.set(evidence, id);
  }

  edit(kind, pick) {
    const file = FILES[pick % FILES.length];
    const lines = this.index[file];
    const bug = lines.find((line) => line.startsWith('bug'));
    const next =
      kind === 'mend' && bug ? lines.filter((line) => line !== bug) : [...lines, `${kind}${++this.lines}_('${file}');`];
    this.index = { ...this.index, [file]: next };
    this.box.stage(this.texts());
  }

  async run(flags) {
    const wasBlocked =
      this.blockedChanges.some((change) => same(change, [this.head, this.index])) && this.isBad(this.head, this.index);
    this.mood = { flags, careless: ['focus', 'advisory'].includes(flags) || (flags === 'noCache' && wasBlocked) };
    if (flags === 'lastCommit' && this.unpushed.length === 0) return;
    const { code, output } = await this.box.reviewgate(['run', ...FLAGS[flags]]);
    if (flags === 'plain') expect(code, output).toBe(Number(this.isBad(this.head, this.index)));
  }

  async commit(hook, amend = false) {
    const { head, index, unpushed } = this;
    if (same(head, index) || (amend && unpushed.length === 0)) return;
    const { code, output } = await this.box.commit([
      ...(hook ? [] : ['-n']),
      ...(amend ? ['--amend', '--allow-empty'] : []),
    ]);
    // An amend is judged by the commit that it makes.
    const parent = amend ? (unpushed.at(-2)?.state ?? this.remote) : head;
    const waits = hook && !this.background;
    expect(code, output).toBe(Number(waits && this.isBad(parent, index)));
    if (code !== 0) {
      this.blockedChanges.push([parent, index]);
      return this.noteFindings();
    }
    if (amend) unpushed.pop();
    unpushed.push({ state: index, passed: waits });
  }

  /** Queued commits wait for this, or for the push. */
  async work() {
    if (!this.background) return;
    await this.box.reviewgate(['hook', 'worker', this.box.path('.git/reviewgate')]);
    const { report } = await this.box.json(['status']);
    for (const { id, evidence } of report.commits.flatMap(({ findings }) => findings)) this.seen.set(evidence, id);
  }

  async squash() {
    const { head, remote, allPassed, calls } = this;
    if (this.unpushed.length < 2 || !same(head, this.index) || same(remote, head)) return;
    this.box.git('reset', '-q', '--soft', 'origin/main');
    this.unpushed = [];
    await this.commit(true);
    if (allPassed) expect(this.calls, 'a squash of commits that passed').toBe(calls);
  }

  async dismiss(pick) {
    const open = [...this.seen].filter(([bug]) => !this.dismissed.has(bug));
    const [bug, id] = open[pick % open.length] ?? [];
    if (!id) return;
    expect((await this.box.reviewgate(['dismiss', id, '--reason', 'Meant.'])).code).toBe(0);
    this.dismissed.set(bug, id);
  }

  async undo(pick) {
    const [bug, id] = [...this.dismissed][pick % this.dismissed.size] ?? [];
    if (!id) return;
    expect((await this.box.reviewgate(['dismiss', id, '--undo'])).code).toBe(0);
    this.dismissed.delete(bug);
  }

  async push() {
    const { head, remote, allPassed, calls } = this;
    if (this.unpushed.length === 0) return;
    const { code, output } = await this.gitPush();
    expect(code, output).toBe(Number(this.isBad(remote, head)));
    if (allPassed) expect(this.calls, 'a push of commits that passed').toBe(calls);
    if (code !== 0) return this.noteFindings();
    [this.remote, this.unpushed] = [head, []];
  }
}

const pick = fc.nat(5);
const action = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const someRun = action('run', fc.constantFrom(...Object.keys(FLAGS)));
const ruling = fc.oneof(action('dismiss', pick), action('dismiss', pick), action('undo', pick));
const someOf = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength });

/** A round is shaped like a piece of work, so that few of its actions find nothing to do. */
const round = fc
  .tuple(
    fc.array(action('edit', fc.constantFrom('fine', 'bug', 'bug', 'mend'), pick), { minLength: 1, maxLength: 2 }),
    someOf(someRun, 1),
    someOf(action('commit', fc.constant(true)), 1),
    someOf(fc.oneof(someRun, ruling), 2),
    fc.tuple(action('commit', fc.boolean(), fc.constantFrom(false, false, true))),
    someOf(action('work'), 1),
    someOf(fc.oneof(someRun, ruling, action('squash'), action('push')), 3),
  )
  .map((parts) => parts.flat());

test.each([false, true])(
  'no net change reaches the remote that the commit hook would block, and nothing is paid for twice (background: %s)',
  async (background) => {
    const sequence = fc.array(round, { minLength: 4, maxLength: 4 });
    const holds = fc.asyncProperty(sequence, async (rounds) => {
      const world = new World();
      await world.open(background);
      for (const [name, ...args] of [...rounds.flat(), ['push']]) {
        world.mood = { flags: '', careless: false };
        await world[name](...args);
        expect(world.twice, 'paid for twice').toBeUndefined();
      }
    });
    await fc.assert(holds, { seed: SEED, numRuns: SEQUENCES, endOnFailure: true, unbiased: true });
  },
  SEQUENCES * 60_000,
);
