// Saves files at random moments of a review, under each real hook manager, and looks for every last save afterwards.
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE } from '../support/cart.mjs';
import { seeded } from '../support/sandbox.mjs';
import { becomeTeammate, MANAGERS, must, setUpLintStagedTask, setUpManager } from '../tools/real-tools.mjs';
import { randomFrom } from './random.mjs';
import { ending, HUNG_MS, send, within } from './waiting.mjs';

/** Under a shared entry alone the gate is inside the manager's stash, and a save may survive only as a copy. */
const SETUPS = [
  ...Object.keys(MANAGERS).map((manager) => ({ name: manager, manager })),
  ...['pre-commit', 'lefthook'].map((manager) => ({ name: `${manager}, entry only`, manager, inside: true })),
  { name: 'lint-staged, as a task', inside: true },
];
const ENDINGS = ['approve', 'block', 'Ctrl-C'];
/** From the last save to Ctrl-C. Inside lefthook's stash, a copy has to be made in that time. */
const QUICKEST_HAND_MS = 50;
const NOTES = ['clean.txt', 'staged.txt', 'partly.txt', 'unstaged.txt', 'deep/untracked.txt'];

async function setUp({ manager, inside }) {
  const box = seeded({ [FILE]: BEFORE, ...Object.fromEntries(NOTES.slice(0, -1).map((name) => [name, 'old\n'])) });
  if (manager) await setUpManager(box, manager);
  else setUpLintStagedTask(box);
  if (manager && inside) await becomeTeammate(box, manager);
  cpSync(box.dir, join(box.base, 'saved'), { recursive: true });
  return box;
}

/** Returns the text that each of the user's files has to have in the end. */
async function prepare(box, { manager }, random) {
  rmSync(box.dir, { recursive: true });
  cpSync(join(box.base, 'saved'), box.dir, { recursive: true });
  if (manager && random.below(2)) await must(box, MANAGERS[manager].activate);
  box.stage({ [FILE]: BUGGY, 'staged.txt': 'staged\n', 'partly.txt': 'staged\n' });
  const edited = ['partly.txt', 'unstaged.txt'].filter(() => random.below(3));
  const texts = Object.fromEntries(edited.map((name) => [name, 'edited before the commit\n']));
  box.write(texts);
  return texts;
}

function copiedTexts(box, name) {
  const folder = box.path('.git/reviewgate/saved-edits');
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return paths.filter((path) => path.includes(name)).map((path) => box.read(join(folder, path)));
}

async function runTrial(box, setup, result, random) {
  const texts = await prepare(box, setup, random);
  const [reading, answer] = ['reading', 'answer'].map((name) => join(box.base, name));
  for (const flag of [reading, answer]) rmSync(flag, { force: true });
  const sh = `touch ${reading}; until [ -e ${answer} ]; do sleep 0.02; done`;
  box.model('critic', { review: [{ ...(result.ending === 'block' ? BLOCK : APPROVE), sh }] });

  const commit = box.start(['git', 'commit', '-m', 'change']);
  await within(HUNG_MS, () => existsSync(reading) || commit.child.exitCode !== null);
  for (let left = 1 + random.below(6); left > 0; left--) {
    await sleep(random.fraction() * 300);
    const name = random.pick(NOTES);
    texts[name] = `save ${++result.saves}\n`;
    box.write({ [name]: texts[name] });
  }
  await sleep(QUICKEST_HAND_MS + random.fraction() * 300);
  if (result.ending === 'Ctrl-C') send(-commit.child.pid, 'SIGINT');
  else box.write({ [answer]: '' });
  const { code, output } = await ending(commit, 'the commit');
  // Ends a model whose gate was killed outright, and lets the manager finish putting files back.
  box.write({ [answer]: '' });
  await within(HUNG_MS, () => !send(-commit.child.pid, 0));
  if (!existsSync(reading)) throw new Error(`there was no review: ${output}`);

  const moved = Object.keys(texts).filter((name) => box.read(name) !== texts[name]);
  const lost = moved.filter((name) => !setup.inside || !copiedTexts(box, name).includes(texts[name]));
  if (lost.length > 0) throw new Error(`lost ${lost.join(', ')}: ${output}`);
  result.onlyInCopies = moved.length;
  const isTold = output.includes('/saved-edits/') || existsSync(box.path('.git/reviewgate/saved-edits.unread'));
  if (moved.length > 0 && !isTold) throw new Error(`nothing says where the copies are: ${output}`);
  if (!setup.inside && (code === 0) !== (result.ending === 'approve')) throw new Error(`exit ${code}: ${output}`);
}

/** One trial for each of `numbers`. Any 21 in a row hold every pair of a setup and an ending, as do every fourth. */
export async function runSaves({ seed, numbers, onResult = () => {} }) {
  const boxes = new Map();
  const results = [];
  try {
    for (const number of numbers) {
      const setup = SETUPS[number % SETUPS.length];
      if (!boxes.has(setup)) boxes.set(setup, await setUp(setup));
      const result = { number, setup: setup.name, ending: ENDINGS[number % ENDINGS.length], saves: 0, onlyInCopies: 0 };
      await runTrial(boxes.get(setup), setup, result, randomFrom(seed, 'saves', number)).catch((error) => {
        result.failure = error.message;
      });
      onResult(result, results.push(result));
    }
  } finally {
    for (const box of boxes.values()) rmSync(box.base, { recursive: true, force: true, maxRetries: 3 });
  }
  return results;
}
