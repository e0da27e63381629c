import { createServer } from 'node:http';
import { listen } from './network.mjs';

const TOO_LONG = 'the prompt is longer than the context length currently available to the model';

/**
 * Ollama as its source describes it, with a window of 4,096 tokens unless `/api/chat` is given another. A prompt that
 * does not fit loses its start, unless `truncate` is false. `answer` makes the model's reply from the text that it got.
 * `isOld` is a version that knows no `truncate`, and `modelTokens` the most that the model can take.
 */
export async function ollamaServer(answer, { modelTokens = 131_072, bytesPerToken = 4, isOld = false } = {}) {
  const chats = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString() || '{}');
    const send = (status, type, text) => response.writeHead(status, { 'content-type': type }).end(text);
    const json = (data, status = 200) => send(status, 'application/json', JSON.stringify(data));
    if (request.url === '/v1/models') return json({ data: [{ id: 'qwen3:latest' }] });
    if (request.url === '/api/show') {
      return json({ model_info: { 'general.architecture': 'qwen3', 'qwen3.context_length': modelTokens } });
    }
    chats.push({ path: request.url, ...body });
    const isNative = request.url === '/api/chat';
    if (body.think) return json({ error: '"qwen3" does not support thinking' }, 400);

    const window = Math.min((isNative && body.options?.num_ctx) || 4096, modelTokens);
    const prompt = body.messages[0].content;
    const fits = prompt.length / bytesPerToken < window;
    if (!fits && isNative && body.truncate === false && !isOld) return json({ error: TOO_LONG }, 400);
    const tokens = fits ? Math.ceil(prompt.length / bytesPerToken) : window / 2 + 2;
    const content = JSON.stringify(answer(prompt.slice(-tokens * bytesPerToken)));
    const { model } = body;
    if (!isNative) {
      const choices = [{ message: { content }, finish_reason: 'stop' }];
      return json({ model, system_fingerprint: 'fp_ollama', choices, usage: { prompt_tokens: tokens } });
    }
    const events = [
      { model, message: { content: '', thinking: 'Let me see.' }, done: false },
      ...content.match(/.{1,20}/gs).map((part) => ({ model, message: { content: part }, done: false })),
      { model, message: { content: '' }, done: true, done_reason: 'stop', prompt_eval_count: tokens, eval_count: 9 },
    ];
    send(200, 'application/x-ndjson', events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  });
  return { baseUrl: `http://127.0.0.1:${await listen(server)}/v1`, chats };
}
