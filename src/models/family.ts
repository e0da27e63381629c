/** Words in a model id that give its maker away. The first match wins, so a distilled model goes by its own name. */
const FAMILY_WORDS: Record<string, RegExp> = {
  anthropic: /^(anthropic|claude|opus|sonnet|haiku|fable)\d*$/,
  openai: /^(openai|gpt|chatgpt|codex|o\d)\d*o?$/,
  google: /^(google|gemini|gemma|codegemma)\d*n?$/,
  deepseek: /^deepseek$/,
  qwen: /^(qwen|qwq|codeqwen|alibaba)\d*$/,
  meta: /^(meta|llama|codellama)\d*$/,
  mistral: /^(mistral|mistralai|mixtral|codestral|devstral|magistral|ministral)$/,
  xai: /^(xai|grok)\d*$/,
  moonshot: /^(moonshot|moonshotai|kimi)$/,
  zhipu: /^(zhipu|zai|glm|chatglm)\d*$/,
  minimax: /^minimax$/,
  microsoft: /^(microsoft|phi)\d*$/,
  cohere: /^cohere$/,
  amazon: /^amazon$/,
};

/** Prefixes of services that pass a request on to any maker's model. */
const ROUTERS = ['openrouter', 'ollama', 'library', 'models'];

function familyIn(text: string): string | null {
  for (const word of text.split(/[^a-z0-9]+/)) {
    const family = Object.keys(FAMILY_WORDS).find((name) => FAMILY_WORDS[name]?.test(word));
    if (family) return family;
  }
  return null;
}

/** Null unless the id gives away a maker: a deployment's name or a gateway's prefix may be anything. */
export function knownFamily(id: string | null): string | null {
  const family = familyOfModelId(id ?? '');
  return family && Object.hasOwn(FAMILY_WORDS, family) ? family : null;
}

/** The model's own name counts before its prefix, which may only name who serves it. */
export function familyOfModelId(id: string): string | null {
  const parts = id.toLowerCase().split('/');
  const vendor = parts.at(-2);
  const own = familyIn(parts.at(-1) ?? '');
  if (own || !vendor || ROUTERS.includes(vendor)) return own;
  // What comes before the slash in an Amazon resource name is no maker.
  return vendor.startsWith('arn:') ? null : (familyIn(vendor) ?? vendor);
}
