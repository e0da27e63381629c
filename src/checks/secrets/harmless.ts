// Values that look like secrets, and that the text around them shows to be none. They are still masked.
import { isForDevelopment, isLocalHost, isTestFile, isTranslation } from './places.js';
import type { Secret } from './secret.js';
import { isGuessable, jwtPart, looksGenerated } from './values.js';

/** Build tools copy variables with these prefixes into the page or the app. */
const PUBLIC_NAME =
  /^(?:VITE|REACT_APP|VUE_APP|NG_APP|GATSBY|STORYBOOK|(?:(?:NEXT|NUXT|EXPO|PLASMO)_)?PUBLIC)_|publishable|(?:public|anon|site)[_-]?(?:api[_-]?)?(?:key|token)$/i;
/** A public prefix does not make these public. It leaks them. */
const PRIVATE_NAME =
  /pass|pwd|secret|private|service[_-]?role|admin|master|server[_-]?key|signing|mnemonic|access[_-]?key|_pat$|(?:api|auth|bearer|refresh|bot|github|gitlab|npm)[_-]?token/i;
/** As in `PASSWORD_HINT` and `forgotPassword`, but not `MESSAGE_QUEUE_PASSWORD`. */
const LABEL_NAME =
  /(?:label|hint|placeholder|title|message|error|prompt|forgot|invalid)(?:[_.-]?(?:pass(?:word|phrase)|token|api[_-]?key))?$/i;
/** People put a year or a number in their passwords. */
const CHOSEN = /\d{4}|\d\d\W*$/;
const FIREBASE_CLIENT = /authDomain|auth_domain|messaging_?Sender_?Id|mobilesdk_app_id|GCM_SENDER_ID/i;
/** DocSearch's settings, which hold Algolia's key for searching and end up in every page. */
const SEARCH_BOX = /(?:algolia: ?|docsearch\()\{[^}]*$/i;
const SAYS_PRODUCTION = /^[^#\n]{0,80}(?:ENV|ENVIRONMENT|PROFILES_ACTIVE)["']?[ \t]{0,9}[=:][ \t]{0,9}["']?prod/im;
const SERVER =
  /([\w.-]{0,60}?)(?:host(?:name)?|server|url|uri|endpoint)["']? ?[=:] ?["']?(?:[\w:+]{2,30}:\/\/)?(?:[^\s@/]{1,200}@)?([\w.-]{1,253})/gi;
const ASSIGNED_TO = /([\w.-]+)(?:\\?["']?\]?(?:: ?\w+)?\s*(?::=|=>|[:=])\s*\\?["'`]?|<\/key>\s*<string>)$/;
const YEAR_SECONDS = 365 * 24 * 3600;
const NAME_ROOM = 160;
/** How far from a value the settings that go with it are looked for. */
const NEARBY = 2000;

/** One value, with what is known about where it stands. */
interface Sighting extends Pick<Secret, 'kind' | 'guessed'> {
  value: string;
  /** What it is assigned to; empty if that cannot be told. */
  name: string;
  path: string;
  before: string;
  after: string;
}

/** Supabase's key for browsers, and the keys that every local Supabase shares. */
function isPublicJwt(token: string): boolean {
  return /"role": ?"anon"|"iss": ?"supabase-demo"/.test(jwtPart(token, 1));
}

/** A test needs a token that never changes: one that has expired, or one that the app signed to last for decades. */
function isFixtureJwt(token: string): boolean {
  const claims = jwtPart(token, 1);
  const yearsLeft = (Number(/"exp": ?(\d+)/.exec(claims)?.[1]) - Date.now() / 1000) / YEAR_SECONDS;
  return yearsLeft < 0 || (yearsLeft > 10 && /"alg": ?"HS/.test(jwtPart(token, 0)) && !/"(?:iss|aud)":/.test(claims));
}

function isPublicByDesign({ kind, guessed, value, name, before, after }: Sighting): boolean {
  if (value.startsWith('eyJ')) return isPublicJwt(value);
  if (PRIVATE_NAME.test(name) || kind === 'url-password') return false;
  if (!value.startsWith('AIza'))
    return guessed && (PUBLIC_NAME.test(name) || (name === 'apiKey' && SEARCH_BOX.test(before)));
  // Google's keys share one format, whether they name a Firebase app or pay for a model.
  if (/firebase/i.test(name) || (PUBLIC_NAME.test(name) && /maps?(?![a-z])/i.test(name))) return true;
  return /^(?:api_?key|current_key)$/i.test(name) && FIREBASE_CLIENT.test(before + after);
}

function isLabel({ kind, guessed, value, name, path }: Sighting): boolean {
  if (!guessed || kind === 'url-password') return false;
  const words = value.replace(/&#?\w+;|%\w+|\([\d+-]{1,7}\)/g, ' ');
  return (isTranslation(path) || LABEL_NAME.test(name)) && !looksGenerated(words) && !CHOSEN.test(words);
}

/** In a SealedSecret, what stands under `encryptedData` is ciphertext with no prefix of its own. */
function isSealed({ guessed, value, before }: Sighting): boolean {
  return guessed && /^Ag[\w+/]{60,}=*$/.test(value) && before.includes('encryptedData');
}

/** `DB_PASSWORD` beside a `DB_HOST` on the internet opens a real server, however weak it is. */
function isForRemoteServer(name: string, around: string): boolean {
  const service = (text: string): string => text.toLowerCase().split(/[_.-]/)[0] ?? '';
  const wanted = /[_.-]/.test(name) ? service(name) : '';
  return [...around.matchAll(SERVER)].some(
    ([, prefix = '', host = '']) => service(prefix) === wanted && !isLocalHost(host),
  );
}

function isDevelopmentDefault({ kind, guessed, value, name, path, before, after }: Sighting): boolean {
  const around = `${before}\n${after}`;
  const others = around.replaceAll(value, ' ').toLowerCase();
  const names = new Set(others.match(/[a-z]+/g));
  const guessable = (password: string): boolean => isGuessable(password, (word) => names.has(word));
  const isDevelopment = isForDevelopment(path) && !SAYS_PRODUCTION.test(around);
  if (kind !== 'url-password') return guessed && isDevelopment && guessable(value) && !isForRemoteServer(name, around);
  const host = /^@([\w.-]*)/.exec(after)?.[1] ?? '';
  // A weak password's span starts at its user name.
  const password = value.slice(value.indexOf(':') + 1);
  return isLocalHost(host) && (isDevelopment || /^(?:localhost|127\.)/.test(host)) && guessable(password);
}

/** Tests are full of passwords made up for them. Only a provider's token format blocks in them. */
function isMadeUpForTest({ kind, guessed, value, path }: Sighting): boolean {
  return isTestFile(path) && (guessed || (kind === 'jwt' && isFixtureJwt(value)));
}

const REASONS = [isMadeUpForTest, isPublicByDesign, isLabel, isSealed, isDevelopmentDefault];

/** `text` is the file at `path`, in which `secret` was found. */
export function isHarmless({ kind, guessed, spans, value: own }: Secret, text: string, path: string): boolean {
  const { start = 0, end = 0 } = own ?? spans[0] ?? {};
  const before = text.slice(Math.max(0, start - NEARBY), start);
  const name = ASSIGNED_TO.exec(before.slice(-NAME_ROOM))?.[1] ?? '';
  const sighting = {
    kind,
    guessed,
    name,
    path,
    before,
    value: text.slice(start, end),
    after: text.slice(end, end + NEARBY),
  };
  return REASONS.some((holds) => holds(sighting));
}
