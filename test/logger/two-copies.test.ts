import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { jsonLines, type ProcessResult, runProcess, tempDir, tempProject } from '../support/index.js';

const SDK = `const log = getLogger('Sdk');
  const child = log.child({ Version: 2 });
  log.withScope({ Phase: 'load' }, () => log.info('Loaded {Count:D2}', 1));
  function call(back) {
    return log.withScope('Call {Call}', 2, async () => {
      await null;
      log.trace('filtered');
      child.debug('Calling');
      back();
    });
  }`;

const APP = `configureLogging({ config: { Logging: { LogLevel: { Sdk: 'Debug' } } } });
  const log = getLogger('App');
  log.withScope('Request {Request}', 1, () => sdk.call(() => log.info('Called back')));`;

/** A project whose SDK has an installed copy of its own. */
function projectWithSdk(app: string, sdkStart = `import { getLogger } from 'logloom/core';`) {
  const project = tempProject({
    'app.js': app,
    'node_modules/sdk/package.json': '{ "name": "sdk", "type": "module", "exports": "./index.js" }',
    'node_modules/sdk/index.js': `${sdkStart} ${SDK} export { call, getLogger };`,
  });
  for (const name of ['package.json', 'dist']) {
    const filter = (path: string) => !/types$|\.tmp$/.test(path);
    cpSync(join(root, name), join(project, 'node_modules/sdk/node_modules/logloom', name), { recursive: true, filter });
  }
  return project;
}

const run = (cwd: string, script = 'app.js') => runProcess(process.execPath, [script], { cwd });

function expectOneLog({ stdout, stderr, code }: ProcessResult) {
  expect({ stderr, code }).toEqual({ stderr: '', code: 0 });
  const scopes = ['Request 1', 'Call 2'];
  expect(jsonLines(stdout)).toMatchObject([
    { category: 'Sdk', message: 'Loaded 01', context: { Phase: 'load' } },
    { category: 'Sdk', message: 'Calling', context: { Request: 1, Call: 2, Version: 2 }, scopes },
    { category: 'App', message: 'Called back', context: { Request: 1, Call: 2 }, scopes },
  ]);
}

const IMPORT_SDK = `import * as sdk from 'sdk';`;
const IMPORT_OWN = `import { configureLogging, getLogger } from 'logloom';`;
const TWO_COPIES = `if (sdk.getLogger === getLogger) throw new Error('there is only one copy'); ${APP}`;

test.each([
  ["the SDK's", IMPORT_SDK + IMPORT_OWN],
  ["the application's", IMPORT_OWN + IMPORT_SDK],
])('two installed copies share one manager and one scope chain when %s loads first', async (_, imports) => {
  expectOneLog(await run(projectWithSdk(imports + TWO_COPIES)));
});

test("the application's providers work on a manager that the SDK's copy has claimed", async () => {
  const sdkStart = `import { defaultManager, getLogger } from 'logloom/core'; defaultManager();`;
  expectOneLog(await run(projectWithSdk(IMPORT_SDK + IMPORT_OWN + TWO_COPIES, sdkStart)));
});

test('import works beside require', async () => {
  const project = tempProject({
    'sdk.cjs': `const { getLogger } = require('logloom/core'); ${SDK} exports.call = call;`,
    'app.js': `import sdk from './sdk.cjs'; ${IMPORT_OWN} ${APP}`,
  });
  expectOneLog(await run(project));
});

test.each([
  ['esm', 'bundle.mjs'],
  ['cjs', 'bundle.cjs'],
] as const)('a minified one-file %s bundle of both copies runs with nothing installed', async (format, name) => {
  const project = projectWithSdk(IMPORT_SDK + IMPORT_OWN + TWO_COPIES);
  const folder = tempDir();
  const entryPoints = [join(project, 'app.js')];
  await build({ entryPoints, outfile: join(folder, name), bundle: true, minify: true, platform: 'node', format });
  expectOneLog(await run(folder, name));
});
