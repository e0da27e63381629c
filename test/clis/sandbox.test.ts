// Codex and Claude Code as authors in their real sandboxes, each reviewed by the other. Their models are scripted.
import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { APPROVE, BLOCK } from '../models/review.js';
import { BUG, cartWithBug, FILE, FIXED } from '../support/cart.mjs';
import { PROJECT } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';
import { addRealCli } from './real-cli.mjs';

const TOOLS = ['bwrap', 'socat', 'rg'];

beforeAll(() => {
  expect(
    TOOLS.filter((name) => !findTool(name)),
    'Install bubblewrap, socat and ripgrep',
  ).toEqual([]);
  execFileSync(findTool('bwrap'), ['--unshare-all', '--ro-bind', '/', '/', '--proc', '/proc', '/bin/true']);
});

const AGENTS = {
  codex: {
    start: ['codex', 'exec', '-'],
    reviewer: 'claude',
    skills: '.agents/skills',
    // The test's home is under /tmp, which a real one is not.
    own: (box) => `sandbox_mode = "workspace-write"
sandbox_workspace_write.exclude_slash_tmp = true
projects."${box.dir}".trust_level = "trusted"
`,
    lastResult: ({ input }) => input.findLast(({ type }) => type?.endsWith('_call_output')),
  },
  claude: {
    start: ['claude', '-p', '--allowedTools', 'Bash,Read,Write'],
    reviewer: 'codex',
    skills: '.claude/skills',
    own: () => ({ sandbox: { enabled: true, failIfUnavailable: true } }),
    lastResult: ({ messages }) =>
      messages.flatMap(({ content }) => content).findLast(({ type }) => type === 'tool_result'),
  },
};

const COMMIT = { shell: 'git commit -m "Add up the prices"' };
const STAGE = { shell: `git add ${FILE}` };
const manual = (page) => readFileSync(join(PROJECT, 'docs', page), 'utf8');

/** The file and the text that the manual gives for an agent's sandbox. */
function settingInManual(agent) {
  const [, file, text] = new RegExp(`in \`(\\.${agent}/\\S+)\`.*:\n\n\`{3}\\w+\n([^\`]+)`).exec(manual('agents.md'));
  return { [file]: text };
}

/** A repository with the bug unstaged. `work` has the agent take `steps`, and returns what it was told after each. */
async function sandboxed({ onTestFinished }, agent, { reviews = [], settings = '' } = {}) {
  const { start, reviewer, own, lastResult } = AGENTS[agent];
  const { box, critic } = await cartWithBug(
    { review: [{ reply: BLOCK }] },
    { reviewers: [agent, reviewer], challenge: false },
  );
  box.git('reset', '-q');
  for (const name of TOOLS) symlinkSync(findTool(name), join(box.bin, name));
  // Codex starts a login shell, whose PATH /etc/profile resets.
  box.write({ [join(box.home, '.profile')]: `PATH=${box.bin}\n` });
  const script = [];
  const author = await addRealCli(box, agent, script, settings ? own(box) + settings : own(box));
  const reviewing = await addRealCli(box, reviewer, reviews);
  for (const server of [author, reviewing]) onTestFinished(server.close);
  expect((await box.reviewgate(['install', '--agents'])).code).toBe(0);
  box.git('add', '.agents', '.claude');
  box.git('commit', '-qnm', 'skills');

  const work = async (steps) => {
    script.push(...steps, { text: 'Done.' });
    const { code, output } = await box.exec(start, { input: 'Finish the cart.' });
    expect(code, output).toBe(0);
    return author.requests.slice(1).map(({ body }) => JSON.stringify(lastResult(body)));
  };
  return { box, critic, reviewing, work };
}

describe.concurrent('in a real sandbox', () => {
  test.for(['codex', 'claude'])(
    "with the manual's setting, %s is blocked, mends it and commits",
    async (agent, context) => {
      const { box, reviewing, work } = await sandboxed(context, agent, {
        reviews: [{ reply: BLOCK }, { reply: APPROVE }],
      });
      const before = await box.reviewgate(['doctor']);
      expect(before.stdout).toMatch(agent === 'claude' ? /✗ sandbox +claude's.*Not ready/s : /! sandbox +codex's/);
      box.write(settingInManual(agent));
      const after = await box.reviewgate(['doctor']);
      expect([after.code, after.stdout]).toEqual([0, expect.not.stringContaining(`${agent}'s sandbox`)]);

      const skill = box.read(`${AGENTS[agent].skills}/reviewgate-review/SKILL.md`);
      const review = { shell: /reviewgate run .*/.exec(skill)[0] };
      const mend = [{ read: box.path(FILE) }, { write: box.path(FILE), content: FIXED }];
      const told = await work([{ shell: 'touch ~/out' }, STAGE, COMMIT, ...mend, STAGE, review, COMMIT]);
      expect(told[0]).toContain('Read-only file system');
      for (const part of [BUG.title, BUG.suggestion, 'stage the fix and try again']) expect(told[2]).toContain(part);
      expect(told[6]).toContain('APPROVE');
      expect(box.git('log', '-1', '--format=%s')).toBe('Add up the prices');
      expect(box.git('show', `HEAD:${FILE}`)).toBe(FIXED.trimEnd());
      expect(reviewing.requests).toHaveLength(2);
    },
  );

  test.for(['codex', 'claude'])(
    'with no setting, %s gets one instruction, and doctor blames no login',
    async (agent, context) => {
      const { box, reviewing, work } = await sandboxed(context, agent);
      // In Node, whose streams are what Codex's sandbox breaks.
      const model = `process.stdin.once('data', () => console.log(process.argv[1]))`;
      box.configure({ models: { local: { type: 'command', command: ['node', '-e', model, JSON.stringify(BLOCK)] } } });
      const check = `node -e "console.log('out', 6 * 7); console.error('err', 6 * 8); process.exit(5)"`;
      box.write({ [join(box.home, 'checks.json')]: JSON.stringify({ checks: [check] }) });
      const commands = ['run', 'ask why', 'doctor', 'run --reviewer local', 'run --config ~/checks.json'];
      const [run, ask, doctor, local, checked] = await work(
        commands.map((command) => ({ shell: `reviewgate ${command.replace('run', 'run --uncommitted')}` })),
      );
      for (const told of [run, ask, doctor]) {
        expect(told).toContain(`${agent}'s sandbox`);
        expect(told.match(/Request approval to run this same command outside/g)).toHaveLength(1);
        expect(told).not.toMatch(/Stop and ask|not logged in|Ready to review/);
      }
      expect(run).toContain(Object.keys(settingInManual(agent))[0]);
      expect(doctor).toMatch(/✓ pre-commit.*✓ pre-push/);
      expect(reviewing.requests).toEqual([]);
      // Neither a read-only .git nor the sandbox's device files get in the way of a model that it can reach.
      for (const part of ['1 file', BUG.title]) expect(local).toContain(part);
      expect(local.includes('(it is read-only), so this run may not be remembered')).toBe(agent === 'codex');
      for (const part of ['code 5', 'out 42', 'err 48']) expect(checked).toContain(part);
      expect(box.git('status', '--porcelain')).toBe(` M ${FILE}`);
    },
  );

  test('Claude Code gets its commit reviewed by asking as the gate says', async (context) => {
    const { box, work } = await sandboxed(context, 'claude', { reviews: [{ reply: APPROVE }] });
    // A hook answers the approval prompt in the person's place.
    const yes = { hookSpecificOutput: { hookEventName: 'PermissionRequest', decision: { behavior: 'allow' } } };
    const hooks = [{ type: 'command', command: `cat >>~/asked; echo '${JSON.stringify(yes)}'` }];
    box.write({ '.claude/settings.local.json': JSON.stringify({ hooks: { PermissionRequest: [{ hooks }] } }) });
    const asTold = ({ body }) => {
      const [, name] = /outside the sandbox \((\w+): true\)/.exec(JSON.stringify(AGENTS.claude.lastResult(body))) ?? [];
      return { tool: 'Bash', input: { command: COMMIT.shell, [name]: true } };
    };
    const told = await work([STAGE, COMMIT, asTold]);
    expect(told.slice(1)).toEqual([expect.stringContaining('NOT REVIEWED'), expect.stringContaining('APPROVE')]);
    expect(JSON.parse(box.read(join(box.home, 'asked'))).tool_input.command).toBe(COMMIT.shell);
    expect(box.git('log', '-1', '--format=%s')).toBe('Add up the prices');
  });

  test("the manual's MCP entry gets Codex a review, and the reviewer its keys, proxy and CA", async (context) => {
    // A script calls at once, so Codex has to wait for the server to start.
    const settings = `${/^\[mcp_servers[^`]+/m.exec(manual('agents.md'))[0]}required = true`;
    const { box, critic, work } = await sandboxed(context, 'codex', { settings });
    box.configure({ reviewers: ['critic'] });
    box.write({ [join(box.home, 'ca.pem')]: '' });
    const needed = {
      GEMINI_API_KEY: 'made-up',
      HTTPS_PROXY: 'http://127.0.0.1:9',
      NODE_EXTRA_CA_CERTS: join(box.home, 'ca.pem'),
    };
    Object.assign(box.env, needed, { NO_PROXY: '127.0.0.1' });
    const [told] = await work([{ tool: 'mcp__reviewgate__review', input: {} }]);
    expect(told).toContain(BUG.title);
    expect(critic.calls()[0].env).toMatchObject(needed);
  });
});
