import { once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { Azurite } from '../../support/azurite.js';

/** The error code that the real service has for an entity as it is on the wire, if it breaks a rule. */
export function brokenRule(entity: Record<string, any>): string | undefined {
  const names = Object.keys(entity).filter((name) => !name.endsWith('@odata.type'));
  if (names.length > 254) return 'TooManyProperties';
  let size = 4;
  for (const name of names) {
    const [value, type] = [entity[name], entity[`${name}@odata.type`]];
    if (name.length > 255) return 'PropertyNameTooLong';
    if (!/^[\p{L}_][\p{L}\p{Nd}_]*$/u.test(name)) return 'PropertyNameInvalid';
    if (typeof value === 'object') return 'InvalidInput';
    if (typeof value === 'string' && value.length > 32_768) return 'PropertyValueTooLarge';
    if (typeof value === 'string' && /\p{Cs}/u.test(value)) return 'InvalidInput';
    if (!type && Number.isInteger(value) && (value < -(2 ** 31) || value >= 2 ** 31)) return 'InvalidInput';
    if (type === 'Edm.Int64' && BigInt.asIntN(64, BigInt(value)) !== BigInt(value)) return 'InvalidInput';
    if (type === 'Edm.DateTime') {
      const year = new Date(value).getUTCFullYear();
      if (!(year >= 1601 && year <= 9999)) return 'OutOfRangeInput';
    }
    size += 8 + 2 * name.length + (typeof value === 'string' && !type ? 4 + 2 * value.length : 8);
  }
  return size > 2 ** 20 ? 'EntityTooLarge' : undefined;
}

function failTransaction(response: ServerResponse, index: number, code: string) {
  const error = JSON.stringify({ 'odata.error': { code, message: { value: `${index}:Refused.` } } });
  response
    .writeHead(202, { 'content-type': 'multipart/mixed; boundary=batchresponse_1' })
    .end(`--changesetresponse_1\r\nHTTP/1.1 400 Bad Request\r\n\r\n${error}\r\n--changesetresponse_1--`);
}

export interface Faults {
  /** An error code for an entity that the real service would take. */
  refuse?(entity: Record<string, any>): string | undefined;
  /** What happens to the next requests: a status of its own, or the connection cut once Azurite has stored the rows. */
  next?: (number | 'cut')[];
}

/** Stands in front of Azurite, and applies the rules that Azurite does not check. */
export async function strictService(azurite: Azurite, faults: Faults = {}) {
  async function answer(incoming: IncomingMessage, response: ServerResponse) {
    const body = await buffer(incoming);
    const fault = faults.next?.shift();
    if (typeof fault === 'number') return void response.writeHead(fault).end('<html></html>');
    if (incoming.url!.includes('$batch')) {
      const lines = body.toString().split('\r\n');
      const entities = lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
      for (const [index, entity] of entities.entries()) {
        const code = brokenRule(entity) ?? faults.refuse?.(entity);
        if (code) return failTransaction(response, index, code);
      }
    }
    const { method, headers, url: path } = incoming;
    request(azurite.endpoint, { method, headers, path, agent: false }, (reply) => {
      if (fault === 'cut') return void reply.resume().on('end', () => response.destroy());
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
    })
      .on('error', () => response.destroy())
      .end(body);
  }
  const server = createServer((incoming, response) => {
    answer(incoming, response).catch(() => response.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${azurite.account}`;
  return { endpoint, connectionString: azurite.connectionString.replace(azurite.endpoint, endpoint) };
}
