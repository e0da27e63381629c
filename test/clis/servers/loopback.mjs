import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

export function sendJson(response, status, value, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(value));
}

export function sendEvents(response, events) {
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  for (const event of events) {
    response.write(`${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`);
  }
  response.end();
}

/**
 * A scripted model on loopback, speaking one vendor's `protocol`. Each model request takes the next step, and the
 * last one repeats. A step is one of:
 *   { reply }            the answer, as structured output where the CLI asks for that
 *   { text }             plain prose
 *   { read: path }, { write: path, content }, { shell: command }, { tool, input }    a tool call
 *   { fail: 'auth' | 'quota' | 'perMinute' | 'overloaded' }, { hang: true }
 *   { drop: true }       the connection is cut
 *   { status, body, headers }    that very response
 * or a function from the request to one of those. With `thenDownMs`, nothing listens for that long after the step.
 */
export async function startServer(protocol, steps) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const raw = await buffer(request).catch(() => null);
    if (!raw) return;
    if (!protocol.isModelRequest(request.url)) return protocol.answerOther(request.url, response);
    const text = raw.toString();
    const body = JSON.parse(text);
    const seen = { url: request.url, headers: request.headers, bytes: raw.length, text, body, ...protocol.read(body) };
    const unscripted = protocol.unscripted?.(body);
    if (unscripted) return protocol.answer(unscripted, { ...seen, id: `${requests.length}b` }, response);
    const next = steps[Math.min(requests.length, steps.length - 1)];
    requests.push(seen);
    const step = typeof next === 'function' ? next(seen) : next;
    if (step.thenDownMs) goDown(step.thenDownMs, response);
    if (step.drop) request.socket.destroy();
    else if (step.status) sendJson(response, step.status, step.body, step.headers);
    else if (!step.hang) protocol.answer(step, { ...seen, id: requests.length }, response);
  });
  let comeBack;
  function goDown(ms, lastResponse) {
    lastResponse.setHeader('connection', 'close');
    server.close();
    comeBack = setTimeout(() => server.listen(port, '127.0.0.1'), ms);
  }
  // Codex tries a WebSocket first, and falls back at once on this status.
  server.on('upgrade', (_, socket) => {
    socket.on('error', () => {}).end('HTTP/1.1 426 Upgrade Required\r\ncontent-length: 0\r\n\r\n');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    url: `http://127.0.0.1:${port}`,
    /** Each model request so far, as `{ url, headers, bytes, text, body, prompt, tools }`. */
    requests,
    close() {
      clearTimeout(comeBack);
      server.close();
      server.closeAllConnections();
    },
  };
}
