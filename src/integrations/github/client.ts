import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/core';
import { composePaginateRest } from '@octokit/plugin-paginate-rest';
import { UsageError } from '../../core/errors.js';
import { packageVersion } from '../../core/paths.js';
import { listRemotes } from '../../git/pull.js';
import type { Repo } from '../../git/repo.js';
import type { Host } from '../../review/host.js';
import { failureOf, hasStatus, RateLimitError, refusalOf, secondsToWait } from './failure.js';
import { findProject, type Project } from './project.js';
import { findToken, LOG_IN_HINT } from './token.js';

const TRIES = 3;
const LONGEST_WAIT_SECONDS = 120;
const REQUEST_TIMEOUT_MS = 60_000;

type Fields = Record<string, unknown>;

/** One repository's part of the REST API. Paths are relative to `/repos/<owner>/<name>/`. */
export class GitHub {
  private readonly octokit: Octokit;

  constructor(
    readonly project: Project,
    token: string | null,
    private readonly host: Host,
  ) {
    const { signal } = host;
    this.octokit = new Octokit({
      baseUrl: project.apiUrl,
      auth: token ?? undefined,
      userAgent: `reviewgate/${packageVersion()}`,
      request: {
        fetch: (url: string, init: RequestInit) =>
          fetch(url, { ...init, signal: AbortSignal.any([signal, AbortSignal.timeout(REQUEST_TIMEOUT_MS)]) }),
      },
    });
    this.octokit.hook.wrap('request', (request, options) =>
      this.patiently(options.method, options.url, async () => request(options)),
    );
  }

  async send<T>(method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE', path: string, fields: Fields = {}): Promise<T> {
    return (await this.octokit.request({ ...fields, method, url: this.urlOf(path) })).data;
  }

  /** Every page, or as many as it takes to reach `limit` items. */
  async list<T>(path: string, query: Fields = {}, limit = Number.POSITIVE_INFINITY): Promise<T[]> {
    const items: T[] = [];
    const pages = composePaginateRest.iterator<T>(this.octokit, `GET ${this.urlOf(path)}`, { ...query, per_page: 100 });
    for await (const { data } of pages) {
      items.push(...data);
      if (items.length >= limit) break;
    }
    return items;
  }

  /** Whose token this is; null for an app's or a workflow's, which may not ask. */
  async login(): Promise<string | null> {
    try {
      return (await this.octokit.request('GET /user')).data.login;
    } catch (error) {
      if (hasStatus(error, 403)) return null;
      throw error;
    }
  }

  private urlOf(path: string): string {
    return `/repos/${this.project.slug}/${path}`;
  }

  /** Waits out short rate limits. A write that failed in any other way may have gone through, so only reads repeat. */
  private async patiently<T>(method: string, url: string, request: () => Promise<T>): Promise<T> {
    const { signal } = this.host;
    for (let tries = 1; ; tries++) {
      try {
        return await request();
      } catch (error) {
        signal.throwIfAborted();
        const refusal = refusalOf(error);
        const wait = secondsToWait(refusal, Date.now());
        if (wait === null) {
          const mayPass = method === 'GET' && (refusal.status ?? 500) >= 500;
          if (!mayPass || tries === TRIES)
            throw failureOf(refusal, method, url.startsWith('/') ? this.project.apiUrl + url : url);
        } else if (wait > LONGEST_WAIT_SECONDS || tries === TRIES) {
          const until = new Date(Date.now() + wait * 1000).toISOString().replace(/\.\d+/, '');
          throw new RateLimitError(
            `GitHub's rate limit is reached: ${refusal.reason}`,
            `Run this again after ${until}.`,
          );
        } else {
          this.host.onProgress({ stage: 'note', who: `GitHub's rate limit is reached: waiting ${wait} s` });
        }
        await sleep(wait === null ? 250 * tries : wait * 1000, undefined, { signal });
      }
    }
  }
}

export async function connect(host: Host, repo: Repo, access: 'read' | 'write'): Promise<GitHub> {
  const project = findProject(await listRemotes(repo), host.env);
  const token = await findToken(host, project.host);
  if (!token && access === 'write') throw new UsageError(`publishing to ${project.host} needs a token`, LOG_IN_HINT);
  return new GitHub(project, token, host);
}
