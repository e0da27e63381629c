// A company's network on the loopback interface: a proxy, and a certificate authority made for the test.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';
import { findTool } from './tools.mjs';

/** No name server knows this name. Only the proxy below can take a request for it. */
export const HOST = 'service.reviewgate.test';

let made;

/** `caFile` holds an authority, which has signed `cert` for HOST and 127.0.0.1. */
export function certificates() {
  // Test files share this module, and each has a temporary folder of its own.
  if (made && existsSync(made.caFile)) return made;
  const cwd = mkdtempSync(join(tmpdir(), 'ca-'));
  const make = (name, ...more) => {
    const key = ['-newkey', 'rsa:2048', '-nodes', '-keyout', `${name}.key`];
    const args = ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-days', '2', '-out', `${name}.pem`, ...more];
    execFileSync(findTool('openssl'), args, { cwd, stdio: 'pipe' });
  };
  make('ca');
  const extensions = [`subjectAltName=DNS:${HOST},IP:127.0.0.1`, 'basicConstraints=CA:FALSE'];
  make('server', '-CA', 'ca.pem', '-CAkey', 'ca.key', ...extensions.flatMap((text) => ['-addext', text]));
  const read = (name) => readFileSync(join(cwd, name));
  made = { caFile: join(cwd, 'ca.pem'), key: read('server.key'), cert: read('server.pem') };
  return made;
}

/** Listens until the test ends, and gives the port. */
export async function listen(server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await new Promise((listening) => server.listen(port, '127.0.0.1', listening));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

function joinTo(socket, port) {
  const upstream = connect(port, '127.0.0.1');
  for (const end of [socket, upstream]) end.on('error', () => [socket.destroy(), upstream.destroy()]);
  socket.pipe(upstream).pipe(socket);
}

/** Puts TLS in front of the loopback server at `url`, and gives the new port. */
export function withTls(url) {
  return listen(createTlsServer(certificates(), (socket) => joinTo(socket, new URL(url).port)));
}

/**
 * A proxy that takes every request to the loopback server at `url`, whatever host it names: with TLS at port 443, and
 * else as plain HTTP. `login` is the "user:password" that it wants, and `secure` makes it speak TLS itself.
 * Each of `faults` meets one request: a status, "hang up" or "silence".
 */
export async function proxyTo(url, { login, secure = false, faults = [] } = {}) {
  const tlsPort = await withTls(url);
  const seen = [];
  const findFault = ({ method, url: target, headers }) => {
    seen.push(`${method} ${target}`);
    const isKnown = !login || headers['proxy-authorization'] === `Basic ${Buffer.from(login).toString('base64')}`;
    return isKnown ? faults.shift() : 407;
  };
  const server = secure ? createSecureServer(certificates()) : createServer();
  server.on('connect', (request, socket) => {
    const fault = findFault(request);
    if (fault === 'silence') return;
    if (fault) return socket.end(fault === 'hang up' ? '' : `HTTP/1.1 ${fault} No\r\n\r\n`);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    joinTo(socket, request.url.endsWith(':443') ? tlsPort : new URL(url).port);
  });
  server.on('request', (request, response) => {
    const fault = findFault(request);
    const { method, headers } = request;
    if (fault) return response.writeHead(fault).end(`<p>Refused for ${login}</p>`);
    const { pathname, search } = new URL(request.url);
    const upstream = forward(new URL(pathname + search, url), { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(upstream.on('error', () => response.destroy()));
  });
  return { url: `${secure ? 'https' : 'http'}://127.0.0.1:${await listen(server)}`, seen, faults };
}
