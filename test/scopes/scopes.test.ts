import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { record } from '../support/recorder.js';

function watch() {
  const recorder = record();
  const context = () => {
    recorder.log.info('probe');
    return recorder.entries.at(-1)?.context;
  };
  return { ...recorder, context };
}

test('withScope returns what its function returns, and ends with it even on a throw', () => {
  const { log, context } = watch();
  expect(log.withScope({ A: 1 }, context)).toEqual({ A: 1 });
  expect(() => log.withScope({ A: 1 }, () => JSON.parse('{'))).toThrow(SyntaxError);
  expect(context()).toEqual({});
});

test('a scope follows await, timers and ticks, and concurrent flows each keep their own', async () => {
  const { log, context } = watch();
  const ids = [0, 1, 2, 3, 4];
  const flows = ids.map((Id) =>
    log.withScope({ Id }, async () => {
      for (let turn = Id; turn < 5; turn++) await nextTurn();
      const later = [setTimeout, process.nextTick.bind(process), queueMicrotask].map(
        (schedule: (body: () => void) => unknown) => new Promise((resolve) => schedule(() => resolve(context()))),
      );
      return [context(), ...(await Promise.all(later))];
    }),
  );
  expect(context()).toEqual({});
  expect(await Promise.all(flows)).toEqual(ids.map((Id) => [{ Id }, { Id }, { Id }, { Id }]));
});

test('a scope reaches the loggers of other categories and managers', () => {
  const { context } = watch();
  expect(record().manager.getLogger('Other').withScope({ A: 1 }, context)).toEqual({ A: 1 });
});

test('the child wins, then the innermost scope, and the message keeps its own value', () => {
  const { log, entries } = record();
  const child = log.child({ A: 'parent', D: 'parent' }).child({ A: 'child' });
  log.withScope('Outer {A} {B} {C}', 1, 1, 1, () =>
    log.withScope({ D: 0 }, () => log.withScope('Inner {A} {B}', 2, 2, () => child.info('{A}', 'own'))),
  );
  expect(entries[0]).toMatchObject({ category: 'Test', data: { A: 'own' }, scopes: ['Outer 1 1 1', 'Inner 2 2'] });
  expect(entries[0]?.context).toEqual({ A: 'child', B: 2, C: 1, D: 'parent' });
});

test('a child sees the scope of each call, and does not change its parent', () => {
  const { log, entries } = record();
  const child = log.withScope({ Made: 1 }, () => log.child({ A: 1 }));
  for (const B of [1, 2]) log.withScope({ B }, () => child.info('in'));
  child.info('out');
  log.info('parent');
  expect(entries.map((entry) => entry.context)).toEqual([{ A: 1, B: 1 }, { A: 1, B: 2 }, { A: 1 }, {}]);
});

test('scopes may be disposed out of order, and twice', () => {
  const { log, context } = watch();
  const outer = log.beginScope({ A: 1 });
  const inner = log.beginScope('Inner {B}', 2);
  expect(context()).toEqual({ A: 1, B: 2 });
  outer[Symbol.dispose]();
  outer[Symbol.dispose]();
  expect(context()).toEqual({ B: 2 });
  inner[Symbol.dispose]();
  expect(context()).toEqual({});
});

test('a disposed scope is gone from work that began inside it, and stays on entries already written', async () => {
  const { log, entries, context } = watch();
  const scope = log.beginScope({ A: 1 });
  const later = log.withScope({ B: 2 }, async () => {
    context();
    await nextTurn();
    return context();
  });
  scope[Symbol.dispose]();
  expect(await later).toEqual({ B: 2 });
  expect(entries[0]?.context).toEqual({ A: 1, B: 2 });
});

test.each([
  ['before', { A: 1 }],
  ['after', {}],
])("of a scope begun %s a function's first await, the caller sees %j until it is disposed", async (when, seen) => {
  const { log, context } = watch();
  const running = (async () => {
    if (when === 'after') await nextTurn();
    const scope = log.beginScope({ A: 1 });
    await nextTurn();
    const inside = context();
    scope[Symbol.dispose]();
    return inside;
  })();
  expect(context()).toEqual(seen);
  expect(await running).toEqual({ A: 1 });
  expect(context()).toEqual({});
});
