import { sendEvents, sendJson } from './loopback.mjs';

const DAILY_QUOTA = {
  '@type': 'type.googleapis.com/google.rpc.QuotaFailure',
  violations: [{ quotaId: 'GenerateRequestsPerDayPerProjectPerModel' }],
};

const FAILURES = {
  auth: { code: 401, status: 'UNAUTHENTICATED', message: 'Request had invalid authentication credentials.' },
  quota: { code: 429, status: 'RESOURCE_EXHAUSTED', message: 'Quota exceeded.', details: [DAILY_QUOTA] },
  perMinute: { code: 429, status: 'RESOURCE_EXHAUSTED', message: 'Quota exceeded. Please retry in 1s.' },
  overloaded: { code: 503, status: 'UNAVAILABLE', message: 'The model is overloaded. Please try again later.' },
};

function toolCallFor(step) {
  if (step.read) return { name: 'read_file', args: { file_path: step.read } };
  if (step.write) return { name: 'write_file', args: { file_path: step.write, content: step.content } };
  if (step.shell) return { name: 'run_shell_command', args: { command: step.shell } };
  return step.tool && { name: step.tool, args: step.input };
}

const candidate = (part) => ({
  candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP', index: 0 }],
  usageMetadata: { promptTokenCount: 1000, candidatesTokenCount: 100, totalTokenCount: 1100 },
});

/** The Gemini API, as far as Gemini CLI uses it. */
export const google = {
  isModelRequest: (url) => url.includes(':streamGenerateContent'),
  /** With no model set, a router is asked first. */
  answerOther(url, response) {
    const routed = candidate({ text: JSON.stringify({ complexity_reasoning: 'scripted', complexity_score: 10 }) });
    sendJson(response, 200, url.includes(':countTokens') ? { totalTokens: 1000 } : routed);
  },
  read: ({ contents, tools = [] }) => ({
    // It follows the session's context, in the same turn or, in older releases, the next.
    prompt: contents.flatMap(({ parts }) => parts).find(({ text }) => !text?.startsWith('<session_context>')).text,
    tools: tools.flatMap(({ functionDeclarations = [] }) => functionDeclarations.map(({ name }) => name)),
  }),
  answer(step, _, response) {
    if (step.fail) return sendJson(response, FAILURES[step.fail].code, { error: FAILURES[step.fail] });
    const functionCall = toolCallFor(step);
    sendEvents(response, [
      candidate(functionCall ? { functionCall } : { text: step.text ?? JSON.stringify(step.reply) }),
    ]);
  },
};
