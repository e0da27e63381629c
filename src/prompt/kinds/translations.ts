// Catalogues of translated messages. Those that are programs, such as PHP's or JavaScript's, are not here.
import { eachLine, type Format, type NamedFormat } from './record-formats.js';

const LOCALE_FOLDER = '(?:^|/)(?:_?locales?|i18n|l10n|langs?|languages|translations?)/';
const LANGUAGE = '[a-z]{2}(?:[-_][a-z]{2,4})?';
const named = (pattern: string): RegExp => new RegExp(pattern, 'i');
/** Settings are written in these formats too, so the path must also name a language. */
const ofLanguage = (extension: string): RegExp =>
  named(String.raw`${LOCALE_FOLDER}(?:.*[/._-])?${LANGUAGE}(?:/[^/]+)?\.${extension}$`);

const GETTEXT_LINE = /^(?:#.*|(?:msg\w+(?:\[\d+\])? )?".*"\s*|)$/;
const MESSAGE_LINE = /^\s*(?:"(?:[^"\\]|\\.)*"\s*[:=]\s*(?:".*"|[{[]|true|false)[,;]?|[{}\]],?|\/\*.*\*\/|)\s*$/;
/** What makes the loader of an XML or YAML file run code or build an object. */
const ACTIVE = /<!ENTITY|<script|mimetype=|<%|(?:^|\s)!(?:!|ruby|php)/i;

const lines = (isMessage: (text: string) => boolean): Format =>
  eachLine('translations', (text) => text.length < 10_000 && isMessage(text));

const messages = lines((text) => MESSAGE_LINE.test(text));
const passive = lines((text) => !ACTIVE.test(text));
const startingWith =
  (start: RegExp): Format =>
  (diff, changed) =>
    start.test((diff.newText ?? diff.oldText ?? '').slice(0, 200)) ? passive(diff, changed) : null;

export const TRANSLATIONS: readonly NamedFormat[] = [
  [/\.pot?$/i, lines((text) => GETTEXT_LINE.test(text))],
  [named(String.raw`\.(?:arb|(?:xc)?strings)$|${LOCALE_FOLDER}.*\.json$`), messages],
  [/\.(?:xli?ff?|xtb|xmb|resx|stringsdict)$|\/values-[\w+-]+\/(?:strings|plurals)\.xml$/i, startingWith(/^\s*</)],
  // Qt's, which shares its extension with TypeScript.
  [/\.ts$/, startingWith(/^<\?xml[^>]*>\s*<(?:!DOCTYPE )?TS\b/)],
  [ofLanguage('(?:ya?ml|properties)'), passive],
  [named(String.raw`(?:^|/)messages_${LANGUAGE}\.properties$`), passive],
];
