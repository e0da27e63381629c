import { ModelError } from '../../core/errors.js';
import { Backoff } from '../../core/outage.js';
import { throughProxy } from '../../core/proxy.js';
import { ADD_CREDIT_HINT } from '../failure.js';
import type { ModelAnswer, ModelCall } from '../types.js';
import { clientFor, withDeadline } from './client.js';
import { type Completion, complete, finishedAnswer } from './completion.js';
import { markEnds, refuseIfCut } from './cut-prompt.js';
import { type Endpoint, withoutKey } from './endpoint.js';
import { ChatRequest } from './request.js';
import { readSetback } from './setback.js';

function hideKey(completion: Completion, endpoint: Endpoint): Completion {
  const { text, refusal } = completion;
  return { ...completion, text: withoutKey(text, endpoint), refusal: withoutKey(refusal, endpoint) };
}

function outOfCredit({ text }: Completion): ModelError {
  return new ModelError('RATE_LIMIT', "the account's credit did not pay for a whole answer", {
    hint: ADD_CREDIT_HINT,
    raw: text,
  });
}

async function withRetries(id: string, call: ModelCall, endpoint: Endpoint, signal: AbortSignal): Promise<ModelAnswer> {
  const client = clientFor(endpoint);
  const request = new ChatRequest(id, endpoint, call);
  const backoff = new Backoff(signal, Date.now() + call.timeoutMs);
  for (;;) {
    let completion: Completion | undefined;
    try {
      const marked = markEnds(call);
      completion = hideKey(await complete(client, request.build(marked), signal), endpoint);
      refuseIfCut(marked, completion);
      if (completion.finish === 'length' && request.isShortOfCredit) throw outOfCredit(completion);
      return {
        text: finishedAnswer(completion),
        model: completion.model ?? id,
        effort: request.hasEffort ? call.effort : null,
        usage: completion.usage,
      };
    } catch (error) {
      signal.throwIfAborted();
      const setback = readSetback(error, endpoint);
      if (request.adapt(setback, completion)) continue;
      if (!(await backoff.pause(setback.patienceMs, setback.retryAfterMs))) throw setback.error;
    }
  }
}

/** Asks one model id. The call's timeout covers every attempt and the waits between them. */
export function ask(id: string, call: ModelCall, endpoint: Endpoint): Promise<ModelAnswer> {
  const what = id + throughProxy(endpoint.baseUrl, endpoint.env);
  const hint = 'Raise timeoutSeconds in the config, or choose a faster model.';
  return withDeadline(call, { what, hint }, (signal) => withRetries(id, call, endpoint, signal));
}
