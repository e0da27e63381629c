import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { TLSSocket } from 'node:tls';
import { certificates, HOST } from '../../support/network.mjs';

/** A firm's proxy, which opens TLS under a private CA. It leads to the scripted server at `url`, and nowhere else. */
export async function startProxy(url) {
  const { key, cert } = certificates();
  const asked = [];
  const proxy = createServer((request, response) => {
    asked.push(request.url);
    response.writeHead(502).end();
  });
  proxy.on('connect', (request, socket) => {
    asked.push(request.url);
    socket.on('error', () => {});
    if (request.url !== `${HOST}:443`) return socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const opened = new TLSSocket(socket, { isServer: true, key, cert });
    const onward = connect(new URL(url).port, '127.0.0.1');
    for (const end of [opened, onward]) end.on('error', () => {}).on('close', () => socket.destroy());
    opened.pipe(onward).pipe(opened);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${proxy.address().port}`, asked, close: () => void proxy.close() };
}
