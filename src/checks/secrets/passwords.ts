import { isPlaceholder, type Secret } from './secret.js';
import { isNoSecret, looksGenerated, readsAsWords } from './values.js';

const NAME = /(pass(?:word|wd|phrase)|_pass|_pwd|secret|(?:api|secret|access|private|auth)[_-]?key|token)/.source;
const TYPE = /(?:: ?(?:string|str|&str))?/.source;
/** The quotes are escaped where code stands in a string, as in a notebook. */
const QUOTED = /[ \t]{0,40}(?::=|=>|[:=])[ \t]{0,40}(\\?["'`])([^\s"'`\\]{8,256})\2/.source;
/** As in `.env`, INI, YAML and shell files. */
const BARE = /(?:=|: )([^\s"'`\\,;()[\]{}<>]{8,256})(?=[ \t]{0,40}(?:#|\\?$))/.source;
const ASSIGNMENT = new RegExp(`${NAME}(?:(?:\\\\?["'])?\\]?${TYPE}${QUOTED}|${BARE})`, 'dgim');
const URL_LOGIN = /:\/\/([^\s:/@"'`\\]{0,100}):([^\s/@"'`\\]{3,200})@([\w.-]{1,253})/dg;

const MADE_UP = /passw|p[a@]ssw[o0]|secret|token|api.?key|test|fake|dummy|sample|mock|demo|12345|abcde|foo.?bar/i;
const NOT_A_VALUE = /^(?:\.{0,2}\/|~\/|[a-z]{2,10}:\/\/|[\^~]?\d+\.\d+\.|\$2[aby]\$|\$argon|ENC\[|sha\d{1,3}[-:]|pk_)/;
const NOWHERE = /^(?:localhost|127\.[\d.]+|0\.0\.0\.0|host(?:name)?)$|(?:^|\.)(?:example(?:\.\w+)?|test|invalid)$/i;
const USUAL_PASSWORD =
  /^(?:(?:my|db|the|some)?[_-]?(?:pass(?:w(?:or)?d)?|pwd|secret|token|key)_?\d{0,4}|x-oauth-basic)$/i;

function looksSecret(name: string, value: string, quoted: boolean): boolean {
  if (isPlaceholder(value) || NOT_A_VALUE.test(value) || isNoSecret(value) || !/^[!-~]+$/.test(value)) return false;
  if (!/\d/.test(value) || !/[a-z]/i.test(value) || new Set(value).size < 6) return false;
  // A password may be made of words. Unquoted, such a value is more likely a variable's name.
  if (/pass|pwd/i.test(name)) return !isMadeUp(value) && (quoted || !readsAsWords(value));
  // A token in a query takes the rest of the query with it.
  if (/&\w+=/.test(value) && !looksGenerated(value) && !/pass|pwd/i.test(value)) return false;
  return value.length >= 16 && !isMadeUp(value) && !readsAsWords(value) && !/^0x[\da-f]{40}$/i.test(value);
}

function isMadeUp(value: string): boolean {
  return MADE_UP.test(value) && /^[\w.:/-]+$/.test(value);
}

function assignedSecrets(text: string): Secret[] {
  return [...text.matchAll(ASSIGNMENT)].flatMap((match) => {
    const [, name = '', quote] = match;
    const [start = 0, end = 0] = match.indices?.[quote ? 3 : 4] ?? [];
    if (!looksSecret(name, text.slice(start, end), quote !== undefined)) return [];
    return [{ kind: /pass|pwd/i.test(name) ? 'password' : 'credential', spans: [{ start, end }], guessed: true }];
  });
}

function urlPasswords(text: string): Secret[] {
  return [...text.matchAll(URL_LOGIN)].flatMap((match) => {
    const [, user = '', password = '', host = ''] = match;
    if (user.startsWith('[MASKED') || isPlaceholder(password) || USUAL_PASSWORD.test(password) || password === user)
      return [];
    const strong = looksSecret('password', password, true);
    if (!strong && (password.length < 6 || NOWHERE.test(host) || !host.includes('.'))) return [];
    const [start = 0, end = 0] = match.indices?.[2] ?? [];
    // A weak password is masked together with its user name; alone, that ordinary word would be masked everywhere.
    return [{ kind: 'url-password', spans: [{ start: strong ? start : match.index + 3, end }], guessed: !strong }];
  });
}

/** Values with no format of their own: assigned to a telling name, or in the login part of a URL. */
export function findPasswords(text: string): Secret[] {
  return [...urlPasswords(text), ...assignedSecrets(text)];
}
