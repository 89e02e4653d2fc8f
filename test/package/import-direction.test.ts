import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder, root } from '../../scripts/project.js';
import { importFaults } from './import-direction.js';

test('imports in src point down the layout, with no cycles', () => {
  const src = join(root, 'src');
  const files = filesUnder(src).filter((path) => path.endsWith('.ts'));
  const sources = files.map((path) => [relative(src, path).replaceAll('\\', '/'), readFileSync(path, 'utf8')]);
  expect(importFaults(Object.fromEntries(sources))).toEqual([]);
});

test.each([
  ['imports upwards', { 'values/a.ts': `import type { B } from '../logger/b.js';` }],
  ['imports upwards', { 'core.ts': `export * from './formats/json.js';` }],
  ['another provider', { 'providers/file/open.ts': `await import('../console.js');` }],
  ['part of core', { 'scopes/a.ts': `import 'node:async_hooks';` }],
  ['computed name', { 'cli/a.ts': `await import(name);` }],
  ['by its name', { 'formats/a.ts': `import 'logloom';` }],
  ['in no row', { 'misc/a.ts': '' }],
  ['cycle: logger/a.ts', { 'logger/a.ts': `import './b.js';`, 'logger/b.ts': `export { a } from './a.js';` }],
  ['cycle: formats', { 'formats/a.ts': `import '../config/b.js';`, 'config/c.ts': `import '../formats/d.js';` }],
])('the check reports "%s"', (fault, sources) => {
  expect(importFaults(sources)).toEqual([expect.stringContaining(fault)]);
});
