// What kind of file a value is in, going by its path.

const TEST = /(?:^|\/)(?:(?:__)?(?:tests?|specs?|fixtures?|mocks?)(?:__)?\/|testdata\/|test_)|[._](?:test|spec)\./;
const TEST_FOLDER = /(?:^|[/._-])(?:tests?|testing|test(?:data|certs?|keys?)|fixtures?|e2e)[/._-]|^t\//i;
// Names of files that hold secrets match in any case, as they do for a program on Windows or macOS.
export const ENV_FILE = /(?:^|\/)\.env(?:\.[\w.-]+)?$/i;
export const SHARED_ENV_FILE =
  /[.-](?:example|sample|template|tmpl|tpl|dist|defaults?|schema|test|ci|vault|enc|gpg|age|[jt]s|md)$|\.env\.(?:example|sample|template)\.[\w.-]+$/i;
export const KEY_FILE =
  /(?:^|\/)(?:id_(?:rsa|dsa|ecdsa|ed25519)|master\.key|[._]netrc|\.pgpass)$|\.(?:p12|pfx|jks|keystore|ppk)$/i;
const TRANSLATION =
  /(?:^|\/)(?:_?locales?|i18n|l10n|intl|langs?|languages|translations?)\/|\.(?:pot?|arb|xli?ff?|ftl|resx|(?:xc)?strings)$|(?:^|\/)messages(?:[_.][\w-]+)?\.\w+$/i;

const anyWord = (words: string): RegExp => new RegExp(`(?:^|[/._-])(?:${words})(?:[/._-]|$)`, 'i');
const PRODUCTION = anyWord('prod|production|prd|live|staging|stage|deploy|release');
const DEVELOPMENT = anyWord(
  'dev|develop|development|devcontainer|local|compose|examples?|samples?|demos?|templates?|tutorials?|docs?|mdx?|rst|' +
    'tests?|testing|e2e|cypress|playwright|conftest|stories|seeds?|seeders?|factories|ci|workflows|circleci|travis',
);

export const isTestFile = (path: string): boolean => TEST.test(path);
/** Wider than `isTestFile`, which lets a password through: this only tells what a published key was made for. */
export const isAmongTests = (path: string): boolean => isTestFile(path) || TEST_FOLDER.test(path);
export const isTranslation = (path: string): boolean => TRANSLATION.test(path);

/** A dotenv file whose name does not say that it is meant to be shared. */
export const isOwnEnvFile = (path: string): boolean => ENV_FILE.test(path) && !SHARED_ENV_FILE.test(path);

/** It sets up, tests or explains a copy of the software that runs on a developer's machine. */
export function isForDevelopment(path: string): boolean {
  return !PRODUCTION.test(path) && (DEVELOPMENT.test(path) || /(?:^|\/)\.env$|Tests?\.\w+$/.test(path));
}

/** A host that only the machine itself or its containers can reach, or that is reserved for examples. */
export function isLocalHost(host: string): boolean {
  return /^(?:[\w-]*|127\.[\d.]+|0\.0\.0\.0|host\.docker\.internal)$|(?:^|\.)(?:example(?:\.\w+)?|test|invalid|localhost)$/i.test(
    host,
  );
}
