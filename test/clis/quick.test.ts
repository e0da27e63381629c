// What each real CLI offers the model in a quick call.
import { expect, onTestFinished, test } from 'vitest';
import { callModel } from '../../src/models/call.js';
import { aCall, modelNamed } from '../models/support.js';
import { Sandbox } from '../support/sandbox.mjs';
import { addRealCli, CLIS, cliName, OLDEST } from './real-cli.mjs';

const schema = {
  type: 'object',
  properties: { ok: { type: 'boolean' } },
  required: ['ok'],
  additionalProperties: false,
};

/** Settings of the user's that would give a tool back, or take away the one that Gemini has to keep. */
const USER_SETTINGS = {
  codex: 'sandbox_mode = "danger-full-access"\nfeatures.shell_tool = true',
  claude: { permissions: { allow: ['Read', 'Bash'] } },
  gemini: {
    model: { name: 'gemini-2.5-pro' },
    tools: { allowed: ['read_file', 'run_shell_command'] },
    general: { enableAutoUpdate: false, topicUpdateNarration: false },
  },
};

/** All that is left. None of it reaches a file, a program or the network. */
const LEFT = {
  claude: ['StructuredOutput'],
  gemini: ['update_topic'],
  'codex@0.142.0': ['update_plan', 'request_user_input'],
  // `exec` is bare JavaScript, which can call only those after it. The next test shows that they come to nothing.
  codex: [
    ...['exec', 'wait', 'request_user_input_async', 'send_message_to_user_async'],
    ...['apply_patch', 'list_mcp_resource_templates', 'list_mcp_resources', 'read_mcp_resource', 'clock__curr_time'],
  ],
};

/** Codex's `exec` lists the tools that its scripts may call in its description. */
const toolsIn = ({ tools, text }) => [...tools, ...[...text.matchAll(/### `(\w+)`/g)].map(([, name]) => name)];

/** The requests of a quick call in which the model takes these steps, and then answers. */
async function quickCall(release, steps, settings = USER_SETTINGS[cliName(release)]) {
  const box = new Sandbox({ git: false });
  box.write({ 'a.txt': 'text of a\n' });
  const server = await addRealCli(box, release, [...steps(box), { reply: { ok: true } }], settings);
  onTestFinished(server.close);
  const call = aCall({ cwd: box.dir, env: box.env, schema, quick: true, timeoutMs: 100_000 });
  expect((await callModel(modelNamed(cliName(release)), call)).text).toBe('{"ok":true}');
  return server.requests;
}

test.each([...CLIS, ...OLDEST])('%s offers no tool that reads, runs or fetches', async (release) => {
  const [first, second] = await quickCall(release, (box) => [{ read: box.path('a.txt') }]);
  expect(toolsIn(first)).toEqual(LEFT[release] ?? LEFT[cliName(release)]);
  expect(first.text).not.toContain('which you can read');
  expect(second.text, 'a model that tries to read all the same').not.toContain('text of a');
});

test('the tools that Codex cannot lose have nothing to work on', async () => {
  const steps = () => [
    { write: 'new.txt', content: 'x' },
    { tool: 'read_mcp_resource', input: { server: 'mine', uri: 'note://a' } },
  ];
  const requests = await quickCall('codex', steps, '[mcp_servers.mine]\ncommand = "true"');
  const outputs = requests.at(-1).body.input.flatMap(({ output }) => (output ? JSON.stringify(output) : []));
  expect(outputs).toEqual([
    expect.stringContaining('No execution environment'),
    expect.stringContaining('unknown MCP server'),
  ]);
});
