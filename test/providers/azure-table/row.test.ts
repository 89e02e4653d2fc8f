import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowOf } from '../../../src/providers/azure-table/row.js';
import { brokenRule } from './strict-service.js';

const base = {
  time: 1585916398060,
  level: 3,
  category: 'Shop',
  template: 't',
  message: 'm',
  data: {},
  context: {},
  scopes: [],
};
const row = (fields: object): any => rowOf({ ...base, ...fields } as never, 'id');
const many = (count: number, value: unknown) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`p${n}`, value]));

function onWire({ partitionKey, rowKey, ...cells }: any) {
  const pairs = Object.entries<any>(cells).flatMap(([name, cell]) =>
    typeof cell === 'object'
      ? [
          [name, cell.value],
          [`${name}@odata.type`, `Edm.${cell.type}`],
        ]
      : [[name, cell]],
  );
  return { PartitionKey: partitionKey, RowKey: rowKey, ...Object.fromEntries(pairs) };
}

test('a row has the documented keys and columns', () => {
  const error = { type: 'RangeError', message: 'no' };
  const ids = { traceId: 'ab', spanId: 'cd', eventId: { id: 4000, name: 'NotFound' } };
  expect(row({ ...ids, error, scopes: ['Tenant a'], data: { Id: 7 }, context: { Tenant: 'a' } })).toEqual({
    partitionKey: '202004031219',
    rowKey: '20200403121958060-id',
    Time: { type: 'DateTime', value: '2020-04-03T12:19:58.060Z' },
    Level: 'Warning',
    LevelNumber: 3,
    Category: 'Shop',
    EventId: 4000,
    EventName: 'NotFound',
    Message: 'm',
    Template: 't',
    ErrorType: 'RangeError',
    Error: 'RangeError: no',
    Scopes: '["Tenant a"]',
    TraceId: 'ab',
    SpanId: 'cd',
    Id: 7,
    Tenant: 'a',
  });
});

test.each([
  [-(2 ** 31), -(2 ** 31)],
  [2 ** 31, { type: 'Int64', value: '2147483648' }],
  [1e19, { type: 'Double', value: 1e19 }],
  [0.5, { type: 'Double', value: 0.5 }],
  ['1601-01-01T00:00:00.000Z', { type: 'DateTime', value: '1601-01-01T00:00:00.000Z' }],
  ['1600-12-31T23:59:59.999Z', '1600-12-31T23:59:59.999Z'],
  ['2021-02-30T00:00:00.000Z', '2021-02-30T00:00:00.000Z'],
  [{ type: 'Int64', value: 'x' }, '{"type":"Int64","value":"x"}'],
])('%j is stored as %j', (value, cell) => {
  expect(row({ data: { V: value } }).V).toEqual(cell);
});

test.each([
  ['a.b', 'a_b'],
  ['0', '_0'],
  ['', '_'],
  ['RowKey', '_RowKey'],
  ['etag', '_etag'],
  ['Error', '_Error'],
  ['__proto__', '___proto__'],
  ['message', 'message'],
  ['Größe', 'Größe'],
  ['a😀', 'a_'],
])('the property "%s" has the column %s', (name, column) => {
  expect(row({ data: { [name]: 'v' } })[column]).toBe('v');
});

test('a property that loses its column is kept in Overflow under its own name', () => {
  const stored = row({ data: { 'a.b': 1, Id: 2, None: null }, context: { a_b: 3, Id: 4 } });
  expect(stored).toMatchObject({ a_b: 3, Id: 2 });
  expect(JSON.parse(stored.Overflow)).toEqual({ data: { 'a.b': 1, None: null }, context: { Id: 4 } });
});

test('an Overflow that is too long stays JSON, and counts what it leaves out', () => {
  const stored = row({ data: many(1000, '"'.repeat(500)) });
  const { data, omitted } = JSON.parse(stored.Overflow);
  expect(omitted).toBeGreaterThan(0);
  expect(Object.keys(stored).filter((name) => /^p\d/.test(name)).length + Object.keys(data).length + omitted).toBe(
    1000,
  );
});

test('any entry makes a row that the service accepts', () => {
  const unit = fc.oneof(fc.string({ unit: 'binary', maxLength: 3 }), fc.constantFrom('\ud800', '😀', '"', 'a'));
  const text = fc.tuple(unit, fc.constantFrom(1, 255, 40_000)).map(([part, times]) => part.repeat(times));
  const date = fc.date({ noInvalidDate: true });
  const value = fc.oneof(
    text,
    fc.jsonValue({ maxDepth: 2 }),
    fc.maxSafeInteger(),
    date.map((day) => day.toISOString()),
  );
  const bag = fc.oneof(
    fc.dictionary(text, value),
    fc.tuple(fc.constantFrom(20, 300), value).map(([count, each]) => many(count, each)),
  );
  const entry = fc.record({ time: date.map(Number), message: text, category: text, data: bag, context: bag });
  fc.assert(
    fc.property(entry, (fields) => {
      const stored = row(fields);
      expect(brokenRule(onWire(stored))).toBeUndefined();
      expect(stored.rowKey).toMatch(/^\d{17}-id$/);
      expect(JSON.parse(stored.Overflow ?? '{}')).toBeTypeOf('object');
    }),
    { seed: 5, numRuns: 80 },
  );
});
