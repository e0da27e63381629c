import type { ModelCall } from '../types.js';
import type { Completion } from './completion.js';
import type { Endpoint } from './endpoint.js';
import { ollamaBody, ollamaUrl, windowFor } from './ollama.js';
import type { Setback } from './setback.js';

/** What a request can do without, and the words in which servers refuse each. The first match wins. */
const OPTIONAL = {
  usage: /stream_options|include_usage/i,
  schema:
    /response.format|json.schema|structured.output|grammar|'type' must be|no (allowed )?(endpoints?|providers?)|routing requirements/i,
  effort: /reasoning|effort|think/i,
  stream: /\bstream/i,
};
type Optional = keyof typeof OPTIONAL;

/** Fewer tokens than this hold no review. */
const LEAST_REPLY_TOKENS = 1000;
const AMPLE_REPLY_TOKENS = 16_000;

/** How to ask one model. It starts with all that the call wants, and gives way where the server refuses. */
export class ChatRequest {
  // Streamed, because gateways close a connection that is silent for a minute or two.
  private readonly parts = new Set<Optional>(['stream', 'usage']);
  private maxTokens: number | null = null;
  /** "openai" may yet turn out to be Ollama under another name. */
  private api: 'openai' | 'ollama' | 'openai-only';
  private hasWiderWindow = false;

  constructor(
    private readonly id: string,
    private readonly endpoint: Endpoint,
    { schema, effort }: ModelCall,
  ) {
    if (schema) this.parts.add('schema');
    if (effort) this.parts.add('effort');
    this.api = endpoint.isOllama ? 'ollama' : 'openai';
  }

  get hasEffort(): boolean {
    return this.parts.has('effort');
  }

  /** The reply is held to what the account's credit pays for. */
  get isShortOfCredit(): boolean {
    return this.maxTokens !== null;
  }

  build({ prompt, web, ...wanted }: ModelCall): { path: string; body: object } {
    const schema = this.parts.has('schema') ? wanted.schema : null;
    const level = this.hasEffort ? wanted.effort : null;
    if (this.api === 'ollama') {
      const windowTokens = windowFor(prompt) * (this.hasWiderWindow ? 2 : 1);
      const body = ollamaBody(this.id, { prompt, schema, effort: level }, windowTokens);
      return { path: ollamaUrl(this.endpoint, 'chat'), body };
    }
    const effort = level === 'max' ? 'xhigh' : level;
    const stream = this.parts.has('stream');
    const common = {
      model: this.id,
      messages: [{ role: 'user', content: prompt }],
      stream,
      ...(stream && this.parts.has('usage') && { stream_options: { include_usage: true } }),
      ...(schema && { response_format: { type: 'json_schema', json_schema: { name: 'reply', strict: true, schema } } }),
      ...(this.maxTokens && { max_tokens: this.maxTokens }),
    };
    const forOpenRouter = {
      ...(effort && { reasoning: { effort } }),
      ...(schema && { provider: { require_parameters: true } }),
      // Compression would drop the middle of a long prompt without a word.
      plugins: [{ id: 'context-compression', enabled: false }, ...(web ? [{ id: 'web' }] : [])],
    };
    const own = this.endpoint.isOpenRouter ? forOpenRouter : effort && { reasoning_effort: effort };
    return { path: '/chat/completions', body: { ...common, ...own } };
  }

  /** Changes the request so that it may get past a setback. False when nothing is left to change. */
  adapt(setback: Setback, answer?: Completion): boolean {
    const lacksRoom = setback.error.code === 'TOO_LARGE' || answer?.finish === 'length';
    if (lacksRoom) return this.makeRoom(setback, answer?.isFromOllama ?? false);
    if (setback.status === 402) return this.limitReply(setback.error.message);
    if (this.api === 'ollama' && [403, 404, 405].includes(setback.status ?? 0)) {
      // The name may stand for a gateway that passes on only OpenAI's paths.
      this.api = 'openai-only';
      return true;
    }
    return this.dropRefusedPart(setback);
  }

  private makeRoom({ error }: Setback, isFromOllama: boolean): boolean {
    if (this.api === 'openai' && isFromOllama) {
      this.api = 'ollama';
      return true;
    }
    // The first window is a guess, which dense text or long thinking can pass. A wider one takes more memory.
    if (this.api !== 'ollama' || this.hasWiderWindow || /memory/.test(error.message)) return false;
    this.hasWiderWindow = true;
    return true;
  }

  /** With no limit given, OpenRouter wants credit for the longest reply that the model could write. */
  private limitReply(reason: string): boolean {
    if (!/fewer max_tokens/.test(reason)) return false;
    const affordable = Number(/afford (\d+)/.exec(reason)?.[1] ?? AMPLE_REPLY_TOKENS);
    const limit = Math.floor(Math.min(affordable, this.maxTokens ?? AMPLE_REPLY_TOKENS) * 0.9);
    if (limit < LEAST_REPLY_TOKENS || (this.maxTokens !== null && affordable >= this.maxTokens)) return false;
    this.maxTokens = limit;
    return true;
  }

  private dropRefusedPart({ error, status, isUnexplained }: Setback): boolean {
    if (error.code !== 'CLI_ERROR') return false;
    const names = Object.keys(OPTIONAL) as Optional[];
    const refused = names.find((name) => this.parts.has(name) && OPTIONAL[name].test(error.message));
    const isBadRequest = status === 400 || status === 422;
    if (refused && (isBadRequest || refused === 'schema')) return this.parts.delete(refused);
    // Some servers do not say what they dislike. LM Studio refuses a schema only once its stream has begun.
    if (isUnexplained) return this.parts.delete('schema');
    return isBadRequest && (this.parts.delete('schema') || this.parts.delete('effort'));
  }
}
