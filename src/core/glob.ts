import picomatch from 'picomatch';

function compileGlob(pattern: string): (path: string) => boolean {
  const bare = pattern.replace(/^\.?\//, '').replace(/\/$/, '');
  if (bare === '') return () => true;
  const anchored = /^\.?\//.test(pattern) || bare.includes('/');
  const glob = anchored ? bare : `**/${bare}`;
  return picomatch([glob, `${glob}/**`], { dot: true, nonegate: true });
}

/**
 * Globs as in `.gitignore`: one with no slash matches at any depth, a folder covers what is in it,
 * and a later `!pattern` takes matches back.
 */
export function globMatcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns
    .filter((pattern) => pattern.replace(/^!/, '') !== '')
    .map((pattern) => ({ keep: !pattern.startsWith('!'), matches: compileGlob(pattern.replace(/^!/, '')) }));
  return (path) => rules.findLast((rule) => rule.matches(path))?.keep ?? false;
}

/** Like `globMatcher`, but an empty list matches every file. */
export function scopeMatcher(globs: readonly string[]): (path: string) => boolean {
  return globs.length === 0 ? () => true : globMatcher(globs);
}
