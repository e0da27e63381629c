import { createHash } from 'node:crypto';
import { Masker } from '../../src/checks/mask.js';
import { runLocalChecks } from '../../src/checks/run.js';
import { findSecretsAdded } from '../../src/checks/secrets.js';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { splitLines } from '../../src/core/text.js';

const ALPHANUMERIC = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
const HEX = '0123456789abcdef';
let drawn = 0;

/** Fake keys are made at run time, the same on every run, so that the repository holds nothing like a secret. */
export function random(length, alphabet = ALPHANUMERIC) {
  const bytes = createHash('shake256', { outputLength: length }).update(`draw ${drawn++}`).digest();
  return [...bytes].map((byte) => alphabet[byte % alphabet.length]).join('');
}

const base64 = (value, encoding = 'base64') => Buffer.from(JSON.stringify(value)).toString(encoding);

/** Every kind that each secretlint rule catches. */
export const PROVIDER_TOKENS = {
  '1password': [`ops_${base64({ k: random(92) })}`],
  anthropic: [`sk-ant-api03-${random(93)}AA`],
  databricks: [`dapi${random(32, HEX)}`],
  docker: [`dckr_pat_${random(27)}`],
  figma: [`figd_${random(40)}`],
  github: [...[...'pousr'].map((type) => `gh${type}_${random(36)}`), `github_pat_${random(82)}`],
  gitlab: [`glpat-${random(20)}`],
  grafana: [`glc_${random(40)}`, `glsa_${random(32)}_${random(8, HEX)}`],
  groq: [`gsk_${random(52)}`],
  'hashicorp-vault': [`hvs.${random(95)}`, `hvb.${random(140)}`, `hvr.${random(95)}`],
  huggingface: [`hf_${random(34, ALPHANUMERIC.slice(0, 52))}`],
  linear: [`lin_api_${random(40)}`],
  notion: [`ntn_${random(11, '123456789')}${random(35)}`],
  npm: [`npm_${random(36)}`],
  openai: [`sk-${random(20)}T3BlbkFJ${random(20)}`, `sk-proj-${random(74)}T3BlbkFJ${random(74)}`],
  sendgrid: [`SG.${random(22)}.${random(43)}`],
  shopify: ['pa', 'ca', 'at', 'ss'].map((type) => `shp${type}_${random(32)}`),
  slack: [
    ...['xoxb', 'xoxp', 'xoxa', 'xoxo', 'xoxr', 'xapp'].map((type) => `${type}-${random(12, '1234')}-${random(24)}`),
    `https://hooks.slack.com/services/T${random(8)}/B${random(8)}/${random(24)}`,
  ],
  vercel: [...'piark'].map((type) => `vc${type}_${random(24)}`),
};

export const githubToken = () => `ghp_${random(36)}`;
export const jwt = (claims) => `${base64({ alg: 'HS256' }, 'base64url')}.${base64(claims, 'base64url')}.${random(43)}`;

export function privateKey(type = 'RSA ') {
  const body = [`MII${random(60)}7`, random(64), random(64), `${random(22)}==`];
  return { body, lines: [`-----BEGIN ${type}PRIVATE KEY-----`, ...body, `-----END ${type}PRIVATE KEY-----`] };
}

/** A file's diff as one hunk, in which every line of `newText` that `oldText` lacks is added. */
export function diffOf(path, newText, oldText = null, fields = {}) {
  const [before, after] = [splitLines(oldText ?? ''), splitLines(newText)];
  const removed = before.flatMap((text, at) =>
    after.includes(text) ? [] : [{ kind: '-', text, oldLine: at + 1, newLine: null }],
  );
  const rest = after.map((text, at) => {
    const oldLine = before.indexOf(text) + 1 || null;
    return { kind: oldLine ? ' ' : '+', text, oldLine, newLine: at + 1 };
  });
  return {
    path,
    oldPath: path,
    status: oldText === null ? 'added' : 'modified',
    oldBlob: oldText === null ? null : 'a',
    newBlob: 'b',
    content: 'text',
    size: newText.length,
    oldSize: oldText?.length ?? 0,
    hunks: [{ oldStart: 1, newStart: 1, lines: [...removed, ...rest] }],
    oldText,
    newText,
    ...fields,
  };
}

export async function check(diffs, settings = {}, surroundings = {}) {
  const masker = new Masker();
  return { ...(await runLocalChecks(diffs, { ...DEFAULT_CONFIG, ...settings }, surroundings, masker)), masker };
}

export const secretsIn = (diffs) => findSecretsAdded(diffs, { allow: [], grounds: {}, excused: [] });
export const findingsIn = async (path, text, settings) => (await check([diffOf(path, text)], settings)).findings;
