import { execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { settingsFromJson } from '../../src/config/json-source.js';
import { settingsFromObject } from '../../src/config/object-source.js';
import { folder, load, messageOf } from './scratch-folder.js';

const loadFile = (content) => load({ directory: folder({ 'appsettings.json': content }) });
const parse = (text) => settingsFromJson({ text, lossy: false }, 'f');
const SAMPLE = `// "settings" {
{
  "Serilog": { "LogLevel": "nonsense", "Url": "http://a/*[" }, /* ** } */
  "Logging:LogLevel": {
    "Café.注文": "Debug",
  },
}`;
const encodings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16 LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

for (const [name, encode] of Object.entries(encodings)) {
  it(`reads ${name}, with or without a byte-order mark, with any line ending`, () => {
    for (const mark of ['', '\uFEFF']) {
      for (const ending of ['\n', '\r\n', '\r']) {
        const { rules } = loadFile(encode(mark + SAMPLE.replaceAll('\n', ending)));
        expect(rules).toEqual([{ category: 'Café.注文', level: 1, origin: 'appsettings.json:5' }]);
      }
    }
  });
}

it.each(['', '\uFEFF', ' \n', '// none', '/* none */\n', '{}', '{"Logging":null}'])('finds nothing in %j', (text) => {
  expect(loadFile(text).logging.exists).toBe(false);
});

it('refuses a legacy code page only where it would change a setting', () => {
  expect(loadFile(Buffer.from('// é\n{"A":"é","Logging:LogLevel":1}', 'latin1')).rules).toHaveLength(1);
  expect(messageOf(() => loadFile(Buffer.from('{"Logging:File:Path":"é"}', 'latin1')))).toMatch(/not valid UTF-8/);
});

it('treats __proto__ as an ordinary key', () => {
  const { logging, rules } = loadFile('{"Logging":{"__proto__":{"x":"1"},"LogLevel":{"__proto__":"Debug"}}}');
  expect(logging.section('__proto__').bind({ x: 0 })).toEqual({ x: 1 });
  expect(rules[0].category).toBe('__proto__');
  expect({}).not.toHaveProperty('x');
});

it.each([
  ['{\n"Key": hunter2}', /:2: not valid JSON at column 8/],
  ['{\n"Key": "hunter2,\n"B": "c"}', /:2: .*string is not closed/],
  ['{\n"Key": "C:\\logs\\hunter2"}', /:2: .*backslash/],
  ['{\n“Key”: 1}', /:2: .*curly quote/],
  ['{\n"Key": "hunter2"\n', /:2: .*ends before/],
  ['{} /* hunter2', /:1: .*comment is not closed/],
  ['["hunter2"]', /:1: .*must hold an object/],
  ['{"Logging":{"LogLevel":{\n\n"A":"Loud"}}}', /^appsettings.json:3: Logging:LogLevel:A must be a level/],
])('names the line and the cause in %j, without quoting the file', (text, expected) => {
  const message = messageOf(() => loadFile(text));
  expect(message).toMatch(expected);
  expect(message).not.toContain('hunter2');
});

it('takes 64 levels and refuses more, in any section or in a flattened key', () => {
  const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
  expect(loadFile(nested(64)).rules).toEqual([]);
  for (const text of [nested(65), '['.repeat(1e6), `{"Logging${':a'.repeat(64)}":1}`]) {
    expect(messageOf(() => loadFile(text))).toMatch(/more than 64 levels/);
  }
  expect(messageOf(() => loadFile(`{"Logging:${'a'.repeat(1024)}":1}`))).toMatch(/longer than 1024/);
});

it('takes 4 MiB and refuses more', () => {
  const directory = folder({ 'appsettings.json': '{"Logging:LogLevel":1}'.padEnd(4 * 2 ** 20) });
  expect(load({ directory }).rules).toHaveLength(1);
  truncateSync(join(directory, 'appsettings.json'), 4 * 2 ** 20 + 1);
  expect(messageOf(() => load({ directory }))).toMatch(/larger than 4 MiB/);
});

it('refuses a directory', () => {
  expect(messageOf(() => load({ directory: folder({ 'appsettings.json/x': '' }) }))).toMatch(/not a directory/);
});

it.skipIf(process.platform === 'win32')('refuses a FIFO without waiting for a writer', () => {
  const directory = folder();
  execFileSync('mkfifo', [join(directory, 'appsettings.json')]);
  expect(messageOf(() => load({ directory }))).toMatch(/not a pipe/);
});

it('refuses a file that is cut off anywhere', () => {
  for (let length = SAMPLE.indexOf('\n{') + 2; length < SAMPLE.length; length++) {
    expect(messageOf(() => parse(SAMPLE.slice(0, length)))).toMatch(/^f:\d: not valid JSON/);
  }
});

it('gives the same settings for any JSON as for the object that it spells', () => {
  const pairs = (settings) => settings.map(({ path, value }) => [path, value]);
  const property = fc.property(fc.jsonValue({ maxDepth: 4, stringUnit: 'binary' }), (value) => {
    const text = JSON.stringify({ Logging: { value } }, null, 1);
    expect(pairs(parse(text))).toEqual(pairs(settingsFromObject(JSON.parse(text))));
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

it('never throws anything but a configuration error at a damaged file', () => {
  const damage = fc.string({ unit: fc.constantFrom(...'{}[]",:/*\\\n1-.ut'), maxLength: 4 });
  const property = fc.property(fc.nat(SAMPLE.length), damage, (at, inserted) => {
    try {
      parse(SAMPLE.slice(0, at) + inserted + SAMPLE.slice(at + 1));
      return true;
    } catch (error) {
      return error.name === 'LoggingConfigError' && /^f:\d+: /.test(error.message);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 2000 });
});
