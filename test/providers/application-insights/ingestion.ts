import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const KEY = '0a1b2c3d-0000-4000-8000-123456789abc';

const isText = (value: unknown, most: number) =>
  typeof value === 'string' && value.trim() !== '' && value.length <= most;

/** The service's rules for an envelope that this one breaks. */
export function brokenRules(envelope: any): string[] {
  const { baseType, baseData } = envelope.data;
  const kind = baseData.exceptions ? 'Exception' : 'Message';
  const rules = {
    size: Buffer.byteLength(JSON.stringify(envelope)) <= 64_000,
    version: envelope.ver === 1 && baseData.ver === 2,
    kind: envelope.name === `Microsoft.ApplicationInsights.${kind}` && baseType === `${kind}Data`,
    time: new Date(envelope.time).toISOString() === envelope.time,
    level: ['Verbose', 'Information', 'Warning', 'Error', 'Critical'].includes(baseData.severityLevel),
    message: baseData.exceptions
      ? baseData.exceptions.every((one: any) => isText(one.typeName, 1024) && isText(one.message, 32_768))
      : isText(baseData.message, 32_768),
    properties: Object.entries(baseData.properties).every(
      ([name, value]) => isText(name, 150) && typeof value === 'string' && value.length <= 8192,
    ),
  };
  return Object.entries(rules).flatMap(([name, holds]) => (holds ? [] : [name]));
}

export interface Script {
  /** Answers a whole request in the service's place. */
  request?(count: number): { status: number; body?: string; headers?: Record<string, string> } | undefined;
  /** Gives a status that refuses one item. */
  item?(message: string, count: number): number | undefined;
  headers?: Record<string, string>;
}

/** A strict stand-in for the ingestion endpoint, on loopback. */
export async function startIngestion(script: Script = {}) {
  const stored: any[] = [];
  const requests: any[][] = [];
  const answer = async (request: IncomingMessage, response: ServerResponse) => {
    const body = await text(request);
    if (request.method !== 'POST' || request.url !== '/v2.1/track') return void response.writeHead(404).end();
    if (request.headers['content-type'] !== 'application/json') return void response.writeHead(415).end();
    const envelopes: any[] = JSON.parse(body);
    const count = requests.push(envelopes);
    const whole = script.request?.(count);
    if (whole) return void response.writeHead(whole.status, whole.headers).end(whole.body);
    const errors = envelopes.flatMap((envelope, index) => {
      if (envelope.iKey !== KEY) return { index, statusCode: 400, message: 'Invalid instrumentation key' };
      const broken = brokenRules(envelope);
      const statusCode = broken.length > 0 ? 400 : script.item?.(envelope.data.baseData.message, count);
      if (statusCode) return { index, statusCode, message: `Refused for ${KEY} ${broken.join()}` };
      stored.push(envelope);
      return [];
    });
    const itemsAccepted = envelopes.length - errors.length;
    response.writeHead(
      errors.length === 0 ? 200 : errors.every((e) => e.statusCode === 400) && !itemsAccepted ? 400 : 206,
      script.headers,
    );
    response.end(JSON.stringify({ itemsReceived: envelopes.length, itemsAccepted, errors }));
  };
  const server = createServer((...exchange) => void answer(...exchange)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return { stored, requests, connectionString: `InstrumentationKey=${KEY};IngestionEndpoint=${endpoint}` };
}
