import fc from 'fast-check';
import { expect, it } from 'vitest';
import { byteSize, duration, flag, flagOrList, integer, level, list, oneOf, text } from '../../src/config/readers.js';
import { load, messageOf } from './scratch-folder.js';

const logging = (Logging, env = {}) => load({ config: { Logging }, env }).logging;
const read = (reader, Value, env = {}) => logging({ Value }, env).read({ value: reader }).value;

it.each([
  ['text', text, ['HH:mm ', 12], ['HH:mm ', '12'], [['a'], { a: 1 }]],
  ['flag', flag, [true, 'FALSE', 1, 'No', 'on\r'], [true, false, true, false, true], ['2', 'truthy']],
  ['integer', integer(1, 10), [1, ' 10 '], [1, 10], [0, 11, 1.5, '0x5', 'ten']],
  [
    'byteSize',
    byteSize,
    [1048576, '10MB', '1 GiB', '1.5k'],
    [2 ** 20, 10 * 2 ** 20, 2 ** 30, 1536],
    [-1, '1,5MB', '1.5', '1e99'],
  ],
  [
    'duration',
    duration,
    [500, '30s', '7d', '00:00:02.5', '7.00:00:00'],
    [500, 3e4, 6048e5, 2500, 6048e5],
    ['-1s', '24:00:00', '1y'],
  ],
  ['level', level, ['warn', 0], [3, 0], ['loud', 7]],
  ['oneOf', oneOf('json', 'Pretty'), ['JSON', 'pretty'], ['json', 'Pretty'], ['xml']],
  [
    'list',
    list,
    [['a,b', 'c'], 'a, b,'],
    [
      ['a,b', 'c'],
      ['a', 'b'],
    ],
    [{ a: 1 }, [['a']]],
  ],
  ['flagOrList', flagOrList, [false, 'on', 'pin', ['no']], [false, true, ['pin'], ['no']], [{ a: 1 }]],
])('%s converts what it allows, and says what that is otherwise', (_, reader, good, expected, bad) => {
  expect(good.map((value) => read(reader, value))).toEqual(expected);
  for (const value of bad) {
    expect(messageOf(() => read(reader, value))).toContain(
      `the config option: Logging:Value must be ${reader.allowed}`,
    );
  }
});

it('reads any TimeSpan to the millisecond', () => {
  const property = fc.property(fc.nat(), (ms) => {
    expect(duration.parse(`${Math.floor(ms / 864e5)}.${new Date(ms).toISOString().slice(11, 23)}`)).toBe(ms);
  });
  fc.assert(property, { seed: 5 });
});

it('merges a list by index, and lets the later of a list and a single value win', () => {
  expect(read(list, ['a', 'b'], { Logging__Value__0: '', Logging__Value__10: 'd', Logging__Value__2: 'c' })).toEqual([
    'b',
    'c',
    'd',
  ]);
  expect(read(flagOrList, ['a'], { Logging__Value: 'false' })).toBe(false);
  expect(read(flagOrList, false, { Logging__Value__0: 'a' })).toEqual(['a']);
});

it('gives a frozen object of only the keys that are set', () => {
  const file = logging({ FILE: { path: 'a', MaxSize: 1 } }, { Logging__File__MAXSIZE: '' }).section('File');
  const options = file.read({ path: text, maxSize: byteSize, enabled: flag });
  expect(options).toStrictEqual({ path: 'a' });
  expect(Object.isFrozen(options)).toBe(true);
});

it('lists the children that still have a value', () => {
  const root = logging({ A: { B: 1 }, Gone: { B: 1 } }, { LOGGING__GONE__B: '', LOGGING__A__C: '2' });
  expect(root.children().map(({ name, origin }) => [name, origin])).toEqual([
    ['A', 'environment variable LOGGING__A__C'],
  ]);
  expect([root.section('a:b').exists, root.section('Gone').exists, root.section('x').exists]).toEqual([
    true,
    false,
    false,
  ]);
});

it('binds each key by the type of its default, and freezes a copy', () => {
  const defaults = { url: '', retries: 1, tls: false, tags: ['x'], batch: { size: 5, names: ['n'] } };
  const bound = logging({ URL: 80, Retries: '2.5', Tls: 'yes', Tags: 'a,b', 'Batch:Size': 9, Other: 1 }).bind(defaults);
  expect(bound).toEqual({ url: '80', retries: 2.5, tls: true, tags: ['a', 'b'], batch: { size: 9, names: ['n'] } });
  expect([bound, bound.tags, bound.batch, bound.batch.names].every(Object.isFrozen)).toBe(true);
  expect(Object.isFrozen(defaults.batch.names)).toBe(false);
  expect(messageOf(() => logging({ Retries: 'many' }).bind(defaults))).toMatch(/Retries must be a number/);
});

it('refuses a single value where a section is read', () => {
  expect(messageOf(() => logging({ File: 'app.log' }).section('file').read({ path: text }))).toBe(
    'the config option: Logging:File must be a section of keys, not a single value',
  );
});

it('fails with the origin of the key, or of the section if the key is absent', () => {
  const file = logging({ File: { Path: 'a' } }, { Logging__File__Mode: 'b' }).section('File');
  expect(messageOf(() => file.fail('path', 'is odd'))).toBe('the config option: Logging:File:Path is odd');
  expect(messageOf(() => file.fail('url', 'is needed'))).toBe(
    'environment variable Logging__File__Mode: Logging:File:Url is needed',
  );
});

it('lists the keys that nothing has read, without their values', () => {
  const root = logging({ LogLevel: 'Debug', File: { Path: 'a', Pth: 'secret', LogLevel: { A: 1 } } });
  root.section('File').read({ path: text });
  expect(root.ignored()).toEqual([{ key: 'Logging:File:Pth', origin: 'the config option' }]);
});
