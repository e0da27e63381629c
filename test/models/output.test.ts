// The samples are what each real CLI printed when a loopback server gave it that answer or fault.
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ModelError } from '../../src/core/errors.js';
import { readClaudeOutput } from '../../src/models/claude/output.js';
import { readCodexOutput, watchCodex } from '../../src/models/codex/output.js';
import { readGeminiOutput } from '../../src/models/gemini/output.js';
import { OutageClock } from '../../src/models/outage.js';
import { samplesOf } from './support.js';

const CLIS = {
  codex: {
    read: (result) => readCodexOutput(result, 'review'),
    good: 'ok-json',
    outcomes: {
      answer: 'ok-json not-json fix-read-only fix-workspace-write sandbox-unavailable',
      AUTH_ERROR: 'http-401 not-logged-in missing-env-key',
      RATE_LIMIT: 'http-429-rate-limit http-429-retry-after sse-rate-limit usage-limit quota',
      NETWORK: 'conn-refused conn-refused-bounded',
      'NETWORK, retry': 'stream-cut',
      TIMEOUT: 'idle-timeout',
      TOO_LARGE: 'context-length context-length-http-400 stdin-too-large',
      'BAD_OUTPUT, retry': 'empty refusal incomplete',
      'CLI_ERROR, retry': 'http-500 http-503-overloaded',
      CLI_ERROR: 'model-not-found policy-refusal invalid-schema-400 sigint sigterm unknown-config-key',
    },
  },
  claude: {
    read: (result) => readClaudeOutput(result, 'structured'),
    good: 'success',
    outcomes: {
      answer: 'success verbose-array fix-with-denial',
      AUTH_ERROR: 'auth-401 not-logged-in',
      RATE_LIMIT: 'rate-limit-429 usage-limit credit-low',
      NETWORK: 'connection-refused',
      'NETWORK, retry': 'stream-cut',
      TIMEOUT: 'api-timeout',
      TOO_LARGE: 'prompt-too-long prompt-too-long-local stdin-too-big',
      'BAD_OUTPUT, retry': 'empty-reply no-structured-output schema-mismatch max-tokens html-200',
      'CLI_ERROR, retry': 'overloaded-529 sse-error server-500',
      CLI_ERROR: 'model-not-found refusal max-turns max-budget bad-schema sigint sigterm unknown-flag',
    },
  },
  gemini: {
    read: (result) => readGeminiOutput(result, 'review'),
    good: 'success',
    outcomes: {
      // Nothing marks a reply that ran out of tokens: it is the reply's parser that finds it cut off.
      answer: 'success max-tokens',
      AUTH_ERROR: '401 400-bad-key no-auth no-key baseurl-no-selectedtype',
      PERMISSION: '403 untrusted',
      RATE_LIMIT: '429-bare 429-daily-quota 429-rate',
      NETWORK: 'conn-refused',
      TOO_LARGE: 'context-overflow',
      'BAD_OUTPUT, retry': 'empty-reply safety-block',
      'CLI_ERROR, retry': '500',
      CLI_ERROR: '404-model turn-limit sigterm unknown-flag',
    },
  },
};

/** The answer or the ModelError; any other error fails the test. */
function headline(cli, result) {
  try {
    return CLIS[cli].read({ ended: null, spawnError: null, ...result });
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
}

const sample = (cli, name) => headline(cli, samplesOf(cli)[name]);
const kindOf = (outcome) =>
  outcome instanceof ModelError ? `${outcome.code}${outcome.retryable ? ', retry' : ''}` : 'answer';

describe.each(Object.entries(CLIS))('%s', (cli, { good, outcomes }) => {
  const samples = samplesOf(cli);
  const whole = samples[good];
  const check = (input, holds) => fc.assert(fc.property(input, holds), { seed: 7, numRuns: 400 });

  test('each sample gets its error code, and a retry only where one can help', () => {
    const expected = Object.entries(outcomes).flatMap(([kind, names]) => names.split(' ').map((name) => [name, kind]));
    const actual = Object.keys(samples).map((name) => [name, kindOf(headline(cli, samples[name]))]);
    expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(expected));
  });

  test("a wrapper script's banner does not hide the answer", () => {
    expect(headline(cli, { ...whole, stdout: `Using node 20\n${whole.stdout}` })).toEqual(sample(cli, good));
  });

  test('output that is cut off anywhere is no answer', () => {
    for (let length = 0; length < whole.stdout.trimEnd().length; length++) {
      expect(headline(cli, { ...whole, stdout: whole.stdout.slice(0, length) })).toBeInstanceOf(ModelError);
    }
  });

  test('a whole answer with a failing exit is no answer', () => {
    for (const exitCode of [1, 143, null]) expect(headline(cli, { ...whole, exitCode })).toBeInstanceOf(ModelError);
  });

  test('noise is a one-line error', () => {
    const noise = fc.oneof(fc.string({ unit: 'binary' }), fc.json());
    check(fc.record({ exitCode: fc.constantFrom(0, 1, null), stdout: noise, stderr: noise }), (result) => {
      expect(headline(cli, result).message).toMatch(/^[^\p{Cc}]+$/u);
    });
  });

  test('damage to a failure never crashes, and never makes it an answer', () => {
    const failures = Object.values(samples).filter((result) => kindOf(headline(cli, result)) !== 'answer');
    const damage = fc.tuple(fc.constantFrom(...failures), fc.nat(), fc.nat(40), fc.string());
    check(damage, ([result, at, length, added]) => {
      const splice = (text) => {
        const start = at % (text.length + 1);
        return text.slice(0, start) + added + text.slice(start + length);
      };
      const damaged = { ...result, stdout: splice(result.stdout), stderr: splice(result.stderr) };
      expect(headline(cli, damaged)).toBeInstanceOf(ModelError);
    });
  });

  test('a field of any type never crashes', () => {
    const keys = [...new Set(whole.stdout.match(/(?<=")\w+(?=":)/g))];
    check(fc.tuple(fc.constantFrom(...keys), fc.jsonValue()), ([key, value]) => {
      const retype = (json) => JSON.stringify(JSON.parse(json), (name, old) => (name === key ? value : old));
      const documents = cli === 'codex' ? whole.stdout.trim().split('\n') : [whole.stdout];
      const outcome = headline(cli, { ...whole, stdout: documents.map(retype).join('\n') });
      expect(outcome.message ?? outcome.text).toEqual(expect.any(String));
    });
  });

  test('megabytes of brackets, spaces or digits are an error, not a hang', () => {
    for (const filler of ['[', '{"a":', ' ', '\n{', 'error 4']) {
      const text = filler.repeat(filler === '\n{' ? 20_000 : 500_000);
      for (const exitCode of [0, 1]) {
        expect(headline(cli, { exitCode, stdout: text, stderr: text })).toBeInstanceOf(ModelError);
      }
    }
  });
});

test("a failure keeps the CLI's own reason and reset time, and says how to log in", () => {
  expect(sample('codex', 'usage-limit').message).toContain('try again at 7:36 AM');
  expect(sample('claude', 'usage-limit').message).toContain('resets 7:39am');
  expect(sample('codex', 'conn-refused').message).toBe('Connection failed: error sending request');
  expect(sample('codex', 'invalid-schema-400').message).toMatch(/^Invalid schema/);
  expect(sample('gemini', '401').message).toBe('Request had invalid authentication credentials.');
  expect(sample('codex', 'not-logged-in').hint).toContain('codex login');
  expect(sample('claude', 'not-logged-in').hint).toContain('claude auth login');
});

test('an answer comes with its usage and, where the CLI tells, its model', () => {
  expect(sample('codex', 'ok-json')).toEqual({
    text: '{"verdict":"PASS","findings":[]}',
    usage: { inputTokens: 1200, outputTokens: 80, costUsd: null },
  });
  expect(sample('claude', 'success')).toMatchObject({ model: 'claude-opus-5-5', usage: { costUsd: 0.006 } });
  expect(sample('gemini', 'success')).toMatchObject({ model: 'gemini-2.5-pro', usage: { outputTokens: 25 } });
});

test('a Codex fixer whose sandbox cannot start has failed, although it exits 0', () => {
  const samples = samplesOf('codex');
  expect(() => readCodexOutput(samples['sandbox-unavailable'], 'fix')).toThrow(
    expect.objectContaining({ code: 'SANDBOX' }),
  );
  expect(readCodexOutput(samples['fix-workspace-write'], 'fix').text).toBe('done');
});

test("a damaged last message does not let Codex's earlier one stand in for it", () => {
  const whole = samplesOf('codex')['ok-json'];
  const stdout = whole.stdout.replace('{"type":"turn.completed"', '{"type":"item.completed","item":{"text":"BL\n$&');
  expect(headline('codex', { ...whole, stdout })).toMatchObject({ code: 'BAD_OUTPUT' });
});

test('Codex is stopped for a rejected login or a missing network only, however its output is chunked', () => {
  onTestFinished(() => vi.useRealTimers());
  const stopped = Object.entries(samplesOf('codex')).filter(([, { stdout }]) => {
    const watch = watchCodex(new OutageClock());
    return (stdout.match(/.{1,7}/gs) ?? []).some((chunk) => {
      vi.setSystemTime(Date.now() + 1000);
      return watch(chunk);
    });
  });
  const names = stopped.map(([name]) => name).sort();
  expect(names).toEqual(['conn-refused', 'conn-refused-bounded', 'http-401', 'not-logged-in']);
});
