import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../scripts/project.js';
import { jsonLines, type ProcessOptions, runProcess, tempDir, writeFiles } from '../support/index.js';
import { compile } from './compile.js';

/** What a clone would hold, with the changes not yet committed: no node_modules and no dist. */
export function copyOfCheckout() {
  const copy = tempDir();
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const file of listing.toString().split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
  }
  return copy;
}

/** Runs a command that has to succeed, and resolves to its stdout. */
export async function succeed(command: string, args: string[], options: ProcessOptions) {
  // `npm test` tells its children where the project is, which would send a nested npm back to this checkout.
  const env = { npm_config_local_prefix: undefined, ...options.env };
  const { code, stdout, stderr } = await runProcess(command, args, { ...options, env });
  expect(code, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

export function emptyApp() {
  return tempDir({ 'package.json': '{ "name": "app", "private": true }' });
}

const PROGRAM = `
core.getLogger('Sdk').info('Early {N}', 1);
logloom.configureLogging();
logloom.getLogger('App').warn('Hello {Name}', 'world');
`;
const IMPORTS = `import * as logloom from 'logloom'; import * as core from 'logloom/core';`;
const REQUIRES = `const logloom = require('logloom'); const core = require('logloom/core');`;
const MISCOUNT = `
// @ts-expect-error
core.getLogger('Sdk').info('{One} {Two}', 1);
`;

export async function expectLoggingToWork(app: string) {
  writeFiles(app, { 'app.mjs': IMPORTS + PROGRAM, 'app.cjs': REQUIRES + PROGRAM });
  for (const file of ['app.mjs', 'app.cjs']) {
    expect(jsonLines(await succeed(process.execPath, [file], { cwd: app })), file).toMatchObject([
      { level: 'information', category: 'Sdk', message: 'Early 1' },
      { level: 'warning', category: 'App', message: 'Hello world', data: { Name: 'world' } },
    ]);
  }
}

export async function expectTypesToCompile(app: string) {
  writeFiles(app, {
    'app.mts': IMPORTS + PROGRAM + MISCOUNT,
    'app.cts': IMPORTS + PROGRAM + MISCOUNT,
    'sdk.mts': `import * as core from 'logloom/core'; core.getLogger('Sdk').info('{One}', 1);${MISCOUNT}`,
  });
  const withNode = { types: ['node'], typeRoots: [join(root, 'node_modules/@types')] };
  expect(await compile(app, ['app.mts', 'app.cts'], withNode)).toBe('');
  // An SDK for browsers: no types for Node, and no esnext.disposable.
  expect(await compile(app, ['sdk.mts'], { types: [], lib: ['es2022', 'dom'] })).toBe('');
}
