import { expect, test } from 'vitest';
import { type FilterRule, LogLevel } from '../../src/core.js';
import { parseLevel } from '../../src/filters/level.js';
import { record } from '../support/recorder.js';

const rule = (category: string | undefined, level: LogLevel, provider?: string) => ({ category, level, provider });

test.each<[string, FilterRule[], number]>([
  ['with no rule the minimum level holds', [], 2],
  ['a rule may go below the minimum level', [rule(undefined, 0)], 0],
  ['a rule without a level passes every level', [{ category: 'Shop' }], 0],
  ['None passes nothing', [rule('Shop', 6)], 6],
  ['the longer category wins', [rule('Shop.Orders', 1), rule('Shop', 4)], 1],
  ['the later of equal rules wins', [rule('Shop', 1), rule('shop', 4)], 4],
  ["a provider's rule beats a longer general one", [rule(undefined, 4, 'RECORDER'), rule('Shop.Orders', 0)], 4],
  ["another provider's rule does not apply", [rule('Shop', 0, 'File')], 2],
  ['case is ignored, and a colon is a dot', [rule('SHOP:orders', 0)], 0],
  ['a prefix may end inside a word', [rule('Shop.Ord', 0)], 0],
  ['a part from the middle is no prefix', [rule('Orders', 0)], 2],
  ['both ends around a star must match', [rule('Shop.*.Checkout', 0), rule('Shop.Orders.Ch*.Cart', 5)], 0],
])('%s', (_, filters, lowest) => {
  const { manager, entries } = record({ minimumLevel: LogLevel.Information, filters });
  const log = manager.getLogger('Shop.Orders.Checkout');
  const levels = [0, 1, 2, 3, 4, 5] as const;
  for (const level of levels) log.log(level, 'x');
  expect(entries.map((entry) => entry.level)).toEqual(levels.slice(lowest));
  expect(levels.filter((level) => log.isEnabled(level))).toEqual(levels.slice(lowest));
});

test('an added rule wins a tie until it is disposed', () => {
  const { manager, log } = record({ filters: [rule('Test', 4)] });
  const added = manager.addFilter(rule('Test', 0));
  expect(log.isEnabled(LogLevel.Trace)).toBe(true);
  added[Symbol.dispose]();
  expect(log.isEnabled(LogLevel.Warning)).toBe(false);
});

test("a predicate is asked at each call that passes its rule's level", () => {
  const asked: unknown[] = [];
  const { log, entries } = record({ filters: [{ level: 2, when: (...args) => asked.push(args) === 2 }] });
  log.debug('below');
  log.info('refused');
  log.info('passed');
  expect(entries.map((entry) => entry.message)).toEqual(['passed']);
  expect(asked[0]).toEqual(['Recorder', 'Test', 2]);
});

test('a category with two stars is refused', () => {
  expect(() => record().manager.addFilter({ category: '*a*' })).toThrow('one * at most');
});

test('a level is read from its name in any case, its number or an alias', () => {
  for (const [name, level] of Object.entries(LogLevel)) {
    expect([name, ` ${name.toUpperCase()} `, `${level}`].map(parseLevel)).toEqual([level, level, level]);
  }
  expect(['Verbose', 'INFO', 'warn', 'Fatal', 'Off', 'silent'].map(parseLevel)).toEqual([0, 2, 3, 5, 6, 6]);
});

test.each(['', '7', '-1', '1.0', 'inf', 'constructor', '__proto__'])('"%s" is no level', (text) => {
  expect(parseLevel(text)).toBeUndefined();
});
