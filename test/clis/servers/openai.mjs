import { sendEvents, sendJson } from './loopback.mjs';

const FAILURES = {
  auth: [401, { type: 'invalid_request_error', code: 'invalid_api_key', message: 'Incorrect API key provided.' }],
  quota: [429, { type: 'usage_limit_reached', message: 'Limit reached', plan_type: 'plus', resets_at: 4102444800 }],
  perMinute: [429, { type: 'requests', code: 'rate_limit_exceeded', message: 'Rate limit reached: 3 per min (RPM).' }],
  overloaded: [503, { type: 'server_error', code: 'server_is_overloaded', message: 'The server is overloaded.' }],
};

const toolNames = (tools = []) =>
  tools.flatMap((tool) => (tool.tools ? toolNames(tool.tools) : (tool.name ?? tool.type)));

/** Codex's tools are offered one by one, or for some models through `exec`, which takes a line of JavaScript. */
function toolCallFor(step, offered) {
  const custom = (name, input) => ({ type: 'custom_tool_call', name, input });
  const inScript = (name, input) => custom('exec', `text(await tools.${name}(${JSON.stringify(input)}))`);
  if (step.write) {
    const lines = step.content.replace(/\n$/, '').replace(/^/gm, '+');
    const patch = `*** Begin Patch\n*** Add File: ${step.write}\n${lines}\n*** End Patch`;
    return (offered.includes('apply_patch') ? custom : inScript)('apply_patch', patch);
  }
  if (step.tool) return inScript(step.tool, step.input);
  const cmd = step.read ? `cat '${step.read}'` : step.shell;
  if (!cmd) return null;
  // A script does not poll, so it waits for as long as Codex lets it.
  const input = { cmd, yield_time_ms: 30_000 };
  if (!offered.includes('exec_command')) return inScript('exec_command', input);
  return { type: 'function_call', name: 'exec_command', arguments: JSON.stringify(input) };
}

/** The Responses API, as far as Codex uses it. */
export const openai = {
  isModelRequest: (url) => url.split('?')[0].endsWith('/responses'),
  answerOther: (_, response) => sendJson(response, 404, {}),
  read: ({ input, tools }) => ({
    prompt: input.findLast(({ role }) => role === 'user').content.at(-1).text,
    tools: [tools, ...input.map((item) => item.tools)].flatMap((list) => toolNames(list)),
  }),
  answer(step, { id, tools }, response) {
    if (step.fail) return sendJson(response, FAILURES[step.fail][0], { error: FAILURES[step.fail][1] });
    const call = toolCallFor(step, tools);
    const text = step.text ?? JSON.stringify(step.reply);
    const item = call
      ? { ...call, call_id: `call_${id}` }
      : { type: 'message', id: `msg_${id}`, role: 'assistant', content: [{ type: 'output_text', text }] };
    const usage = { input_tokens: 1000, output_tokens: 100, total_tokens: 1100 };
    sendEvents(response, [
      { type: 'response.created', response: { id: `resp_${id}` } },
      { type: 'response.output_item.done', item },
      { type: 'response.completed', response: { id: `resp_${id}`, usage } },
    ]);
  },
};
