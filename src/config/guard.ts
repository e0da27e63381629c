import { digest } from '../core/hash.js';
import { BUILT_IN } from './built-in.js';
import type { ConfigOverrides, Layer } from './layer.js';

export interface GuardedValue {
  key: string;
  /** As JSON. */
  value: string;
}

/** Settings that are accepted or ignored together, so that an accepted API key is never sent to a changed endpoint. */
export interface Grant {
  id: string;
  values: GuardedValue[];
  /** The model that is unusable without them. */
  model?: string;
  remove(): void;
}

const MODEL_KEYS = ['type', 'command', 'baseUrl', 'apiKeyEnv'] as const;

function grant(entries: [string, unknown][], remove: () => void, model?: string): Grant[] {
  const values = entries
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ key, value: JSON.stringify(value) }))
    .filter(({ value }) => value !== '[]');
  return values.length === 0 ? [] : [{ id: digest(values), values, model, remove }];
}

function modelGrants({ models = {} }: ConfigOverrides): Grant[] {
  return Object.entries(models).flatMap(([name, settings = {}]) => {
    const implied = BUILT_IN.get(name)?.type;
    const keys = MODEL_KEYS.filter((key) => key !== 'type' || settings.type !== implied);
    const entries = keys.map((key): [string, unknown] => [`models.${name}.${key}`, settings[key]]);
    // A built-in CLI still works without these keys. Any other model is defined by them, so it is dropped whole.
    if (!implied || implied === 'openai') return grant(entries, () => delete models[name], name);
    return grant(entries, () => {
      for (const key of keys) delete settings[key];
    });
  });
}

/** Whatever in a repository's settings would run a program, or send code or a key somewhere. */
export function listGrants(values: ConfigOverrides): Grant[] {
  const apiReviewers = (values.reviewers ?? []).filter((name) => BUILT_IN.get(name)?.type === 'openai');
  return [
    ...modelGrants(values),
    ...grant([['checks', values.checks]], () => delete values.checks),
    ...grant([['proof', values.proof || undefined]], () => delete values.proof),
    ...grant([['fix.verify', values.fix?.verify]], () => delete values.fix?.verify),
    // These names stand for an endpoint and the user's key. `removeUnaccepted` takes them off the list.
    ...apiReviewers.flatMap((name) => grant([['reviewers', name]], () => {}, name)),
  ];
}

function forget(values: ConfigOverrides, models: readonly string[]): void {
  const reviewers = values.reviewers?.filter((name) => !models.includes(name));
  values.reviewers = reviewers?.length ? reviewers : undefined;
  if (models.includes(values.fix?.fixer ?? '')) delete values.fix?.fixer;
}

/**
 * Takes out of the repository's layer what `install` has not accepted, and out of every file the names of models
 * that go with it. Returns the keys ignored and those models.
 */
export function removeUnaccepted(
  repository: Layer,
  own: readonly Layer[],
  accepted: readonly string[],
): { keys: string[]; models: string[] } {
  const ownModels = new Set(
    own.flatMap(({ values }) => [
      ...Object.keys(values.models ?? {}),
      ...(values.reviewers ?? []).filter((name) => BUILT_IN.has(name)),
    ]),
  );
  const isOwnReviewer = ({ values, model = '' }: Grant): boolean =>
    values[0]?.key === 'reviewers' && ownModels.has(model);
  const refused = listGrants(repository.values).filter((each) => !accepted.includes(each.id) && !isOwnReviewer(each));
  for (const each of refused) each.remove();

  const models = refused.flatMap(({ model }) => (model && !ownModels.has(model) ? [model] : []));
  for (const { values } of [...own, repository]) forget(values, models);
  const keys = refused.flatMap(({ values }) =>
    values.map(({ key, value }) => (key === 'reviewers' ? `the reviewer ${value}` : key)),
  );
  return { keys, models };
}
