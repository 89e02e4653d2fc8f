import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { record } from '../support/recorder.js';
import { logged } from '../values/logged.js';

type Case = { name: string; template: string; args: unknown[]; message: string; data: object };

const worked: Case[] = JSON.parse(readFileSync(new URL('../cases/templates.json', import.meta.url), 'utf8'));
const date = new Date('2024-03-09T23:05:07.080+00:00');
const iso = date.toISOString();
const money = Object.assign(Object.create({ toString: () => '5 EUR' }), { cents: 500 });
const failure = Object.assign(new RangeError('no'), { stack: '', cookie: 'c' });

const more: [string, unknown[], string, object][] = [
  ['{A} {A}', [1, 2], '1 2', { A: 2 }],
  ['{1} {A} {0}', [1, 2, 3], '1 2 3', { 1: 1, A: 2, 0: 3 }],
  ['{order.id}', [7], '7', { 'order.id': 7 }],
  ['{A}', [undefined], '(null)', { A: null }],
  ['{A} {B}', ['{B}', true], '{B} true', { A: '{B}', B: true }],
  ['{A}', [[1, null, 'x', { b: 2 }]], '1, (null), x, {"b":2}', { A: [1, null, 'x', { b: 2 }] }],
  ['{A}', [new Set([1, 2])], '1, 2', { A: [1, 2] }],
  ['{A}', [money], '5 EUR', { A: { cents: 500 } }],
  ['{A}', [[money, money]], '5 EUR, 5 EUR', { A: [{ cents: 500 }, { cents: 500 }] }],
  ['{A}', [Object.assign(Object.create(null), { b: 1 })], '{"b":1}', { A: { b: 1 } }],
  ['{@A}', [money], '{"cents":500}', { A: { cents: 500 } }],
  ['{@A}', [[1, 'x']], '[1,"x"]', { A: [1, 'x'] }],
  ['{$A}', [money], '5 EUR', { A: '5 EUR' }],
  ['[{$A,6:F1}]', [2], '[   2.0]', { A: '2.0' }],
  ['{A}', [date], iso, { A: iso }],
  ['{A:yyyy-MM-dd HH:mm:ss.fff zzz}', [date], '2024-03-09 23:05:07.080 +00:00', { A: iso }],
  ['{A:o}', [date], '2024-03-09T23:05:07.0800000Z', { A: iso }],
  ['{A:yyyy}', [new Date(NaN)], 'Invalid Date', { A: 'Invalid Date' }],
  ['{A:F2} {B:D3} {C:N2}', ['x', 1.5, date], `x 1.5 ${iso}`, { A: 'x', B: 1.5, C: iso }],
  ['{A:N0}', [12345678901234567890n], '12,345,678,901,234,567,890', { A: '12345678901234567890' }],
  ['{A:F1}', [NaN], 'NaN', { A: 'NaN' }],
  ['{A}', [failure], 'RangeError: no', { A: { type: 'RangeError', message: 'no', cookie: '[redacted]' } }],
];
const cases = worked.concat(
  more.map(([template, args, message, data]) => ({
    name: `${template} gives ${message}`,
    template,
    args,
    message,
    data,
  })),
);

describe.each(cases)('$name', ({ template, args, message, data }) => {
  test('in a log call', () => {
    const entry = logged([template, ...args]);
    expect([entry.template, entry.message, entry.data]).toEqual([template, message, data]);
  });

  test('when held at boot and replayed', () => {
    const entry = logged([template, ...args], {}, {});
    expect([entry.template, entry.message, entry.data]).toEqual([template, message, data]);
  });

  test('as a scope, also after the settings change', () => {
    const { manager, log, entries } = record();
    log.withScope(template, ...args, () => {
      log.info('before');
      manager.configure({ redact: ['unrelated'] });
      log.info('after');
    });
    const expected = [[message], data];
    expect(entries.map((entry) => [entry.scopes, entry.context])).toEqual([expected, expected]);
  });
});
