// How long each kind of trouble is waited out, on a clock that only pretends to run.
import { afterEach, expect, test, vi } from 'vitest';
import { failure } from '../../src/models/failure.js';
import { rideOutOutages } from '../../src/models/outage.js';
import { sleepInstantly } from '../support/instant-sleep.mjs';
import { aCall } from './support.js';

sleepInstantly((ms) => vi.setSystemTime(Date.now() + ms));
afterEach(() => vi.useRealTimers());

/** The seconds at which a CLI that always fails for `reason` is started, and the error that ends it. */
async function tries(reason, fields = {}, meanwhile = (_clock) => {}) {
  vi.setSystemTime(0);
  const at = [];
  const error = await rideOutOutages(aCall({ timeoutMs: 600_000, ...fields }), async (_, clock) => {
    at.push(Date.now() / 1000);
    meanwhile(clock);
    throw failure(reason);
  }).catch((caught) => caught);
  expect(error).toMatchObject({ message: reason, retryable: false });
  return at;
}

test.each([
  ['last status: 429 Too Many Requests', [0, 2, 6, 14, 30, 62]],
  ['Server is temporarily limiting requests (not your usage limit) · Rate limited', [0, 2, 6, 14, 30, 62]],
  ['Selected model is at capacity.', [0, 2, 6, 14, 30]],
  ['Connection refused', [0, 2, 6]],
  ['You have exhausted your daily quota on this model.', [0]],
  ['Your workspace is out of credits.', [0]],
  ['self-signed certificate in certificate chain', [0]],
  ['status 401', [0]],
])('"%s" is tried at the seconds %j', async (reason, seconds) => {
  expect(await tries(reason)).toEqual(seconds);
});

test('a server that an earlier call reached is waited for longer', async () => {
  expect(await tries('Connection refused', { service: { reached: true } })).toEqual([0, 2, 6, 14, 30]);
});

test("the call's time limit holds over all tries", async () => {
  expect(await tries('status 429', { timeoutMs: 10_000 })).toEqual([0, 2, 6]);
});

test('a review that gets going and then fails, each time, does not start over for ever', async () => {
  expect(await tries('stream disconnected', {}, (clock) => clock.answered())).toEqual([0, 2, 6, 14, 30]);
});
