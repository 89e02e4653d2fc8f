import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { benchFile, countLines, figure, inPairs, inScratch, ROUNDS, table, verdict } from '../measure.js';

const CONNECTIONS = 50;
const REQUEST = Buffer.from('GET /orders/7 HTTP/1.1\r\nHost: localhost\r\n\r\n');

/** Sends requests over raw keep-alive sockets, one at a time on each, so that the client is not the bottleneck. */
function load(port, requests) {
  const client = () =>
    new Promise((resolve, reject) => {
      let left = requests / CONNECTIONS;
      const socket = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', reject).on('close', resolve);
      socket.write(REQUEST);
      socket.on('data', (chunk) => {
        if (chunk.toString('latin1', chunk.length - 2) !== 'ok') return;
        if (--left > 0) socket.write(REQUEST);
        else socket.end();
      });
    });
  return Promise.all(Array.from({ length: CONNECTIONS }, client));
}

const requestsPerSecond = (contender) => () =>
  inScratch(async (folder) => {
    const [warmUp, requests] = [20_000, 80_000];
    const input = JSON.stringify({ contender, path: join(folder, 'out.log') });
    const server = spawn(process.execPath, [benchFile('http/server.js'), input], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const port = Number(String(await once(server.stdout, 'data')));
    await load(port, warmUp);
    const start = performance.now();
    await load(port, requests);
    const seconds = (performance.now() - start) / 1000;
    server.stdin.end();
    await once(server, 'close');
    const { lines } = countLines(folder);
    if (lines !== (warmUp + requests) * 2) throw new Error(`${contender} wrote ${lines} lines`);
    return requests / seconds;
  });

export async function http() {
  const row = table('An HTTP server, requests a second', 'logloom', 'buffered pino', 'Ratio', 'Spread', 'Target');
  const { a, b, ratio, spread } = await inPairs(
    requestsPerSecond('pino buffered'),
    requestsPerSecond('logloom'),
    ROUNDS + 2,
  );
  row(figure(b), figure(a), `${ratio.toFixed(2)}x`, spread, verdict('1x', ratio >= 1));
}
