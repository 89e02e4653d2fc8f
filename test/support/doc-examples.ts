import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../scripts/project.js';
import { compile } from '../package/compile.js';
import { runProcess, tempProject } from './index.js';

/** The first TypeScript block under a heading of a page in docs/. */
export function docExample(page: string, heading: string) {
  const text = readFileSync(join(root, 'docs', page), 'utf8');
  return text.split(`\n## ${heading}\n`)[1]!.split('```ts\n')[1]!.split('\n```')[0]!;
}

/** Compiles a program as a strict user with decorators would, and runs it. Call `buildDeclarations` first. */
export async function runTypeScript(source: string) {
  const project = tempProject({ 'main.ts': source });
  const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const options = { ...decorators, noEmit: false, skipLibCheck: true, types: ['node'] };
  expect(await compile(project, ['main.ts'], options)).toBe('');
  return runProcess(process.execPath, ['main.js'], { cwd: project });
}
