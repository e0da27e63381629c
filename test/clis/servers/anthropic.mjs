import { sendEvents, sendJson } from './loopback.mjs';

const FAILURES = {
  auth: [401, { type: 'authentication_error', message: 'invalid x-api-key' }],
  quota: [400, { type: 'invalid_request_error', message: 'Your credit balance is too low to access the API.' }],
  perMinute: [429, { type: 'rate_limit_error', message: 'Over the rate limit of 50 requests per minute.' }],
  overloaded: [529, { type: 'overloaded_error', message: 'Overloaded' }],
};

function toolCallFor(step, tools) {
  if (step.read) return ['Read', { file_path: step.read }];
  if (step.write) return ['Write', { file_path: step.write, content: step.content }];
  if (step.shell) return ['Bash', { command: step.shell }];
  if (step.reply && tools.includes('StructuredOutput')) return ['StructuredOutput', step.reply];
  return [step.tool, step.input];
}

/** The Messages API, as far as Claude Code uses it. */
export const anthropic = {
  isModelRequest: (url) => url.split('?')[0] === '/v1/messages',
  answerOther: (_, response) => sendJson(response, 404, { type: 'error', error: { type: 'not_found_error' } }),
  read: ({ messages: [{ content }], tools = [] }) => ({
    prompt: typeof content === 'string' ? content : content.at(-1).text,
    tools: tools.map(({ name }) => name),
  }),
  /** Older releases give the model one more turn after its structured answer. */
  unscripted: ({ messages }) =>
    JSON.stringify(messages.at(-1)).includes('Structured output provided successfully') && { text: 'Done.' },
  answer(step, { id, body, tools }, response) {
    if (step.fail) {
      const [status, error] = FAILURES[step.fail];
      return sendJson(response, status, { type: 'error', error }, status === 429 ? { 'retry-after': '1' } : {});
    }
    const [name, input] = toolCallFor(step, tools);
    const [block, delta] = name
      ? [
          { type: 'tool_use', id: `toolu_${id}`, name, input: {} },
          { type: 'input_json_delta', partial_json: JSON.stringify(input) },
        ]
      : [
          { type: 'text', text: '' },
          { type: 'text_delta', text: step.text ?? JSON.stringify(step.reply) },
        ];
    const usage = { input_tokens: 1000, output_tokens: 100 };
    const model = step.servedBy ?? body.model;
    const message = { id: `msg_${id}`, type: 'message', role: 'assistant', model, content: [], usage };
    sendEvents(response, [
      { type: 'message_start', message },
      { type: 'content_block_start', index: 0, content_block: block },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: name ? 'tool_use' : 'end_turn' }, usage },
      { type: 'message_stop' },
    ]);
  },
};
