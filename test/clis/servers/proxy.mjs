import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { findTool } from '../../support/tools.mjs';

/** A name that only the proxy knows. */
export const PROXIED_HOST = 'models.test';

/** Writes a CA of its own to `dir`, as `ca.pem`, and returns what that CA issued for the host. */
export function issueCertificate(dir) {
  const request = (name, ...more) => {
    const files = ['-keyout', `${name}.key`, '-out', `${name}.pem`];
    const args = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', `/CN=${name}`, ...files, ...more];
    execFileSync(findTool('openssl'), args, { cwd: dir, stdio: 'pipe' });
  };
  request('ca');
  const extensions = [`subjectAltName=DNS:${PROXIED_HOST}`, 'basicConstraints=CA:FALSE'];
  request('host', '-CA', 'ca.pem', '-CAkey', 'ca.key', ...extensions.flatMap((text) => ['-addext', text]));
  return { key: readFileSync(join(dir, 'host.key')), cert: readFileSync(join(dir, 'host.pem')) };
}

/** A firm's proxy, which opens TLS under a private CA. It leads to the scripted server at `url`, and nowhere else. */
export async function startProxy(url, certificate) {
  const asked = [];
  const proxy = createServer((request, response) => {
    asked.push(request.url);
    response.writeHead(502).end();
  });
  proxy.on('connect', (request, socket) => {
    asked.push(request.url);
    socket.on('error', () => {});
    if (request.url !== `${PROXIED_HOST}:443`) return socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const opened = new TLSSocket(socket, { isServer: true, ...certificate });
    const onward = connect(new URL(url).port, '127.0.0.1');
    for (const end of [opened, onward]) end.on('error', () => {}).on('close', () => socket.destroy());
    opened.pipe(onward).pipe(opened);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${proxy.address().port}`, asked, close: () => void proxy.close() };
}
