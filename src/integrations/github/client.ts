import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/core';
import { composePaginateRest } from '@octokit/plugin-paginate-rest';
import { IncompleteError, UsageError } from '../../core/errors.js';
import { httpFetch } from '../../core/http.js';
import { Backoff, ConnectionError, explainConnection, PATIENCE } from '../../core/outage.js';
import { packageVersion } from '../../core/paths.js';
import { throughProxy } from '../../core/proxy.js';
import { listRemotes } from '../../git/pull.js';
import type { Repo } from '../../git/repo.js';
import type { Host } from '../../review/host.js';
import { explainRefusal, hasStatus, readRefusal, secondsToWait } from './failure.js';
import { findProject, type Project } from './project.js';
import { findToken, LOG_IN_HINT } from './token.js';

// A short rate limit is sat out. For a longer one the user is told when to try again, and no job hangs.
const RATE_LIMIT_WAITS = 2;
const LONGEST_WAIT_SECONDS = 120;
/** A connection can stall without closing. */
const REQUEST_TIMEOUT_MS = 60_000;

/** Doing these twice is the same as doing them once. Any other request that failed may still have gone through. */
const REPEATABLE = ['GET', 'PUT', 'PATCH'];

type Fields = Record<string, unknown>;

/** Reads the body here, because Octokit takes one that breaks off for an empty answer. */
async function fetchWhole(url: string, init: RequestInit, { env, signal }: Host): Promise<Response> {
  const timeout = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
  try {
    const response = await httpFetch(url, { ...init, signal: AbortSignal.any([signal, timeout]) }, env);
    const { body, status, headers } = response;
    const whole = new Response(body && (await response.arrayBuffer()), { status, headers: [...headers] });
    return Object.defineProperty(whole, 'url', { value: response.url });
  } catch (error) {
    if (!timeout.aborted) throw explainConnection(error, new URL(url), env);
    throw new ConnectionError(`${throughProxy(url, env)} in ${REQUEST_TIMEOUT_MS / 1000} s`, null, PATIENCE.brief);
  }
}

/** One repository's part of the REST API. Paths are relative to `/repos/<owner>/<name>/`. */
export class GitHub {
  private readonly octokit: Octokit;

  constructor(
    readonly project: Project,
    token: string | null,
    private readonly host: Host,
  ) {
    this.octokit = new Octokit({
      baseUrl: project.apiUrl,
      auth: token ?? undefined,
      userAgent: `reviewgate/${packageVersion()}`,
      request: { fetch: (url: string, init: RequestInit) => fetchWhole(url, init, host) },
    });
    this.octokit.hook.wrap('request', (request, options) =>
      this.withRetries(options.method, options.url, async () => request(options)),
    );
  }

  async send<T>(method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE', path: string, fields: Fields = {}): Promise<T> {
    return (await this.octokit.request({ ...fields, method, url: this.inRepository(path) })).data;
  }

  /** Every page, or as many as it takes to reach `limit` items. */
  async list<T>(path: string, query: Fields = {}, limit = Number.POSITIVE_INFINITY): Promise<T[]> {
    const items: T[] = [];
    const pages = composePaginateRest.iterator<T>(this.octokit, `GET ${this.inRepository(path)}`, {
      ...query,
      per_page: 100,
    });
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

  private inRepository(path: string): string {
    return `/repos/${this.project.slug}/${path}`;
  }

  /** Waits out short outages and rate limits. */
  private async withRetries<T>(method: string, path: string, request: () => Promise<T>): Promise<T> {
    const { signal, env } = this.host;
    const url = path.startsWith('/') ? this.project.apiUrl + path : path;
    const backoff = new Backoff(signal);
    for (let waits = 0; ; ) {
      try {
        return await request();
      } catch (error) {
        signal.throwIfAborted();
        const refusal = readRefusal(error, throughProxy(url, env));
        const wait = secondsToWait(refusal, Date.now());
        if (wait === null) {
          if (REPEATABLE.includes(method) && (await backoff.pause(refusal.patienceMs))) continue;
          throw explainRefusal(refusal, method, url);
        }
        if (wait > LONGEST_WAIT_SECONDS || waits++ === RATE_LIMIT_WAITS) {
          const until = new Date(Date.now() + wait * 1000).toISOString().replace(/\.\d+/, '');
          // With no status, so that nobody takes its 403 for a missing permission.
          throw new IncompleteError(
            `GitHub's rate limit is reached: ${refusal.reason}`,
            `Run this again after ${until}.`,
          );
        }
        this.host.onProgress({ stage: 'note', who: `GitHub's rate limit is reached: waiting ${wait} s` });
        await sleep(wait * 1000, undefined, { signal });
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
