import { expect, test } from 'vitest';
import { record } from '../support/recorder.js';
import { CUT, captured, logged } from './logged.js';

const ABOUT_A_MEBIBYTE = 2 ** 20 * 1.05;
const bytesOf = (entry: unknown) => Buffer.byteLength(JSON.stringify(entry));
const many = (value: unknown, length = 1000) => Array.from({ length }, () => value);
const long = 'x'.repeat(2 ** 18);

test('a string of 256 Ki characters and 1,000 items are whole, and one more is cut', () => {
  expect(captured(long) === long).toBe(true);
  expect(captured(`${long}y`) === long + CUT).toBe(true);
  expect(captured(many(1))).toEqual(many(1));
  expect(captured(many(1, 1001))).toEqual([...many(1), CUT]);
});

test.each<[object, unknown, unknown]>([
  [{ depth: 1 }, { a: { b: 1 }, c: 2 }, { a: CUT, c: 2 }],
  [{ items: 1 }, { a: 1, b: 2 }, { a: 1, '…': CUT }],
  [{ items: 1 }, new Set([1, 2]), [1, CUT]],
  [{ items: 1 }, new Map(Object.entries({ a: 1, b: 2 })), { a: 1, '…': CUT }],
  [{ stringLength: 8 }, '1234567😀', `1234567${CUT}`],
])('the limit %j marks its cut in place', (limits, value, expected) => {
  expect(captured(value, { limits })).toEqual(expected);
});

test('a limit set after boot cuts the message of a held entry too', () => {
  const entry = logged(['{A}', 'x'.repeat(50)], {}, { limits: { stringLength: 5 } });
  expect([entry.message, entry.data]).toEqual([`xxxxx${CUT}`, { A: `xxxxx${CUT}` }]);
});

test('a huge value leaves its small neighbour readable', () => {
  expect(logged(['{A} {B}', many(long), 'small']).data.B).toBe('small');
});

const bare = Object.assign(new Error(), { name: 'E', stack: '' });

test.each<[string, unknown]>([
  ['long strings', many(long)],
  ['control characters', many('\0'.repeat(2 ** 18))],
  ['quotes', many('"'.repeat(2 ** 18))],
  ['CJK', many('語'.repeat(2 ** 18))],
  ['lone surrogates', many('\ud800'.repeat(2 ** 18))],
  ['long keys', many({ [long]: 1 })],
  ['numbers', many(many(many(-1.2345678901234567e-100)))],
  ['empty objects', many(many(many({})))],
  ['secrets', many(many({ cookie: 1 }))],
  ['bare errors', many(many(bare))],
])('an entry of %s stays within about 1 MiB', (_, value) => {
  const error = Object.assign(new Error('e'), { value });
  for (const args of [
    [{ value }, 'x'],
    ['{A} {@B} {$C}', value, value, value],
    [error, 'x', value],
  ]) {
    expect(bytesOf(logged(args))).toBeLessThan(ABOUT_A_MEBIBYTE);
  }
});

test.each<[string, unknown[]]>([
  ['a huge template', ['\0'.repeat(2 ** 22)]],
  ['one argument in many holes', ['{0}'.repeat(20_000), many(long)]],
  ['wide holes', ['{0,1000}'.repeat(20_000), 1]],
  ['many arguments', ['x', ...many(long, 5000)]],
])('a call with %s stays within about 1 MiB', (_, args) => {
  for (const later of [undefined, {}]) expect(bytesOf(logged(args, {}, later))).toBeLessThan(ABOUT_A_MEBIBYTE);
});

test('many large scopes stay within about 1 MiB, and leave room for a small one and the message', () => {
  const { log, entries } = record();
  const nest = (depth: number): void =>
    depth === 0
      ? log.child({ Id: 7 }).info('{A} {B}', 'small', many(long))
      : log.withScope({ [`Key${depth}`]: long }, () => nest(depth - 1));
  nest(12);
  expect(bytesOf(entries[0])).toBeLessThan(ABOUT_A_MEBIBYTE);
  expect([entries[0]?.context.Id, entries[0]?.data.A]).toEqual([7, 'small']);
});

test('nothing past a cut is read', () => {
  let reads = 0;
  const counted = (value: unknown) => Object.defineProperty({}, 'a', { enumerable: true, get: () => (reads++, value) });
  const readsOf = (value: unknown, limits = {}) => {
    reads = 0;
    captured(value, { limits });
    return reads;
  };
  expect(readsOf(many(counted(1), 5000))).toBe(1000);
  expect(readsOf(counted(counted(counted(1))), { depth: 2 })).toBe(2);
  expect(readsOf(many(counted(long)))).toBeLessThan(5);
});

test('holes past the cut are not rendered', () => {
  let renders = 0;
  logged(['{0}'.repeat(5000), { toString: () => (renders++, long) }]);
  expect(renders).toBeLessThan(100);
});
