import { isPlaceholder, type Secret } from './secret.js';

/**
 * For each secretlint rule in use, what any match of it must hold. Loading secretlint costs more than the rest of
 * the checks together, so it is loaded only when one of these matches.
 */
export const RULE_HINTS: Readonly<Record<string, RegExp>> = {
  '1password': /ops_ey/,
  anthropic: /sk-ant-api/,
  databricks: /dapi[A-Fa-f0-9]{32}/,
  docker: /dckr_pat_/,
  figma: /figd_/,
  github: /gh[pousr]_\w{36}|github_pat_\w{82}/,
  gitlab: /glpat-/,
  grafana: /glc_[A-Za-z0-9+/]{32}|glsa_/,
  groq: /gsk_\w{52}/,
  'hashicorp-vault': /hv[sbr]\.[\w-]{90}/,
  huggingface: /hf_[a-zA-Z]{34}/,
  linear: /lin_api_/,
  notion: /ntn_\d{11}/,
  npm: /npm_\w{36}/,
  openai: /T3BlbkFJ/,
  sendgrid: /SG\.\w{1,128}\.\w\w/,
  shopify: /shp(?:pa|ca|at|ss)_/,
  slack: /xox[bpaor]-|xapp-|\.[sS][lL][aA][cC][kK]\./,
  vercel: /vc[piark]_[A-Za-z0-9]{20}/,
};

const RULE_PREFIX = '@secretlint/secretlint-rule-';
const ANY_HINT = new RegExp(
  Object.values(RULE_HINTS)
    .map((hint) => hint.source)
    .join('|'),
);

export function mayHoldProviderToken(text: string): boolean {
  return ANY_HINT.test(text);
}

/** Provider tokens in each of `texts`. One call for all, because secretlint's profiler slows with every call. */
export async function findProviderTokens(texts: readonly string[]): Promise<Secret[][]> {
  const found = texts.map((): Secret[] => []);
  let content = '';
  const suspects = texts.flatMap((text, index) => {
    if (!mayHoldProviderToken(text)) return [];
    content += `\n${text}`;
    return [{ index, start: content.length - text.length }];
  });
  if (suspects.length === 0) return found;

  const [{ lintSource }, preset] = await Promise.all([
    import('@secretlint/core'),
    import('@secretlint/secretlint-rule-preset-recommend'),
  ]);
  // Left out: the rule that lets a comment mute the rest, and those whose matches have wrong or too wide ranges
  // (AWS, private keys, URLs with a password), which the files beside this one cover.
  const rules = preset.rules
    .filter((rule) => rule.meta.id.slice(RULE_PREFIX.length) in RULE_HINTS)
    .map((rule) => ({ id: rule.meta.id, rule }));
  const { messages } = await lintSource({
    source: { content, filePath: 'change.txt', ext: '.txt', contentType: 'text' },
    options: { config: { rules }, maskSecrets: true, noPhysicFilePath: true },
  });

  let at = 0;
  for (const { ruleId, range } of messages.toSorted((a, b) => a.range[0] - b.range[0])) {
    while ((suspects[at + 1]?.start ?? Number.POSITIVE_INFINITY) <= range[0]) at++;
    const suspect = suspects[at];
    const value = content.slice(range[0], range[1]);
    // Slack's rule also takes any dashed words after the prefix, as in "xoxb-not-a-token".
    if (!suspect || isPlaceholder(value) || (value.startsWith('x') && !/\d{6}/.test(value))) continue;
    found[suspect.index]?.push({
      kind: `${ruleId.slice(RULE_PREFIX.length)}-token`,
      spans: [{ start: range[0] - suspect.start, end: range[1] - suspect.start }],
      guessed: false,
    });
  }
  return found;
}
