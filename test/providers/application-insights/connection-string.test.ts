import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConnectionString } from '../../../src/providers/application-insights/connection-string.js';

// Only the parser runs here: nothing is sent.
test.each([
  ['InstrumentationKey=k', 'https://dc.services.visualstudio.com'],
  ['instrumentationkey=k;ENDPOINTSUFFIX=example.test', 'https://dc.example.test'],
  ['InstrumentationKey=k;EndpointSuffix=example.test;Location=west', 'https://west.dc.example.test'],
  [
    '\ufeff" InstrumentationKey = k ;EndpointSuffix=x.test;IngestionEndpoint=http://127.0.0.1/a/;"\r\n',
    'http://127.0.0.1/a',
  ],
])('%j names its endpoint', (text, endpoint) => {
  expect(JSON.parse(JSON.stringify(parseConnectionString(text)))).toEqual({
    instrumentationKey: 'k',
    trackUrl: `${endpoint}/v2.1/track`,
  });
});

test.each([
  ['SECRET', /key=value/],
  ['Other=SECRET', /InstrumentationKey/],
  ['InstrumentationKey=SECRET"', /InstrumentationKey/],
  ['InstrumentationKey=SECRET;IngestionEndpoint=ftp://SECRET', /http or https/],
])('%j is refused without being quoted', (text, problem) => {
  expect(parseConnectionString(text)).toMatch(problem);
  expect(parseConnectionString(text)).not.toContain('SECRET');
});

test('any text gives a problem, or a key that is safe inside JSON', () => {
  fc.assert(
    fc.property(fc.string(), fc.string(), (key, suffix) => {
      const parsed = parseConnectionString(`InstrumentationKey=${key};EndpointSuffix=${suffix}`);
      expect(typeof parsed === 'string' ? parsed : JSON.stringify(parsed.instrumentationKey)).toMatch(
        /^must |^"[^"\\]+"$/,
      );
    }),
    { seed: 1 },
  );
});
