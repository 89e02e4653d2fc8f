import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';

/** Stands in for the tcp input with the json_lines codec. */
export async function tcpInput({ port = 0, certificate, isReading = true }: any = {}) {
  const sockets: net.Socket[] = [];
  const events: any[] = [];
  const server = ((certificate ? tls : net) as any).createServer(certificate ?? {}, (socket) => {
    let rest = '';
    sockets.push(socket.on('error', () => {}));
    if (!isReading) return;
    socket.setEncoding('utf8').on('data', (chunk) => {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop()!;
      events.push(...lines.map((line) => JSON.parse(line)));
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  const close = () => {
    server.close();
    hangUp();
  };
  onTestFinished(close);
  const url = `${certificate ? 'tls' : 'tcp'}://127.0.0.1:${server.address().port}`;
  return { url, events, sockets, hangUp, close, messages: () => events.map((event) => event.message) };
}
