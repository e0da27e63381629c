// The real CLIs behind a proxy that opens TLS under a private CA.
import { relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { APPROVE } from '../models/review.js';
import { certificates, HOST } from '../support/network.mjs';
import { BY_HAND, expectCommit, expectDoctor, expectRefusal, gatedBy } from './gated.mjs';
import { CLIS, cliName, OLDEST, pointCliAt } from './real-cli.mjs';
import { startProxy } from './servers/proxy.mjs';

async function behindProxy(t, release) {
  const { box, server } = await gatedBy(t, { [release]: [{ reply: APPROVE }] }, { config: BY_HAND });
  const proxy = await startProxy(server.url);
  t.onTestFinished(proxy.close);
  Object.assign(box.env, { HTTPS_PROXY: proxy.url, HTTP_PROXY: proxy.url });
  return { box, server, proxy };
}

test.for([...CLIS, ...OLDEST])('%s takes the proxy and the CA, and goes straight to loopback', async (release, t) => {
  const { box, server, proxy } = await behindProxy(t, release);
  await expectCommit(box);
  expect(proxy.asked.join()).not.toContain('127.0.0.1');

  pointCliAt(box, cliName(release), `https://${HOST}`);
  box.stage({ 'new.js': 'export const one = 1;\n' });
  await expectCommit(box, { env: { NODE_EXTRA_CA_CERTS: relative(box.dir, certificates().caFile) } });
  expect(server.requests.map(({ headers }) => headers.host)).toEqual([new URL(server.url).host, HOST]);
});

describe.concurrent('without the CA', { timeout: 300_000 }, () => {
  test.for(CLIS)('%s fails with the variable to set, and `doctor` sees a proxy that has stopped', async (name, t) => {
    const { box, proxy } = await behindProxy(t, name);
    pointCliAt(box, name, `https://${HOST}`);
    expect(await expectRefusal(box)).toMatch(/NETWORK.*NODE_EXTRA_CA_CERTS/s);
    proxy.close();
    await expectDoctor(box, 3, new RegExp(`✗ ${name} .*its proxy at 127.0.0.1:\\d+ takes no connections`));
  });
});
