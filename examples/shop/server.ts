import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { getLogger } from 'logloom';
import { requestLogging, setRequestError } from 'logloom/http';
import type { Checkout, Order } from './checkout.js';

const log = getLogger('Shop.Http');

/** Serves `POST /orders` on a free loopback port. */
export async function startServer(checkout: Checkout): Promise<{ server: Server; url: string }> {
  // Gives each request a scope with its RequestId, and one entry at its end.
  const logRequest = requestLogging({ category: log.category });
  const server = createServer((request, response) => {
    void logRequest(request, response, () => respond(checkout, request, response));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  log.info('Listening on {Url} as process {Pid}', url, process.pid);
  return { server, url };
}

async function respond(checkout: Checkout, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { method, url } = request;
  log.trace('Headers {@Headers}', request.headers);
  try {
    if (method === 'POST' && url === '/orders') {
      const id = await checkout.place((await json(request)) as Order);
      response.writeHead(201, { 'content-type': 'application/json' }).end(JSON.stringify({ id }));
    } else {
      response.writeHead(404).end();
    }
  } catch (error) {
    setRequestError(error);
    response.writeHead(500).end();
  }
}
