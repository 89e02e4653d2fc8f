import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { filesUnder, readJson } from '../../scripts/project.js';
import { packedApp } from '../runtimes/packed-app.js';
import { writeFiles } from '../support/index.js';
import { copyOfCheckout, emptyApp, expectLoggingToWork, expectTypesToCompile, succeed } from './consumer.js';

test('the package installs from a git URL, logs through import and require, and has types', async () => {
  const cwd = copyOfCheckout();
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((s) => ['-c', s]);
  await succeed('git', ['init'], { cwd });
  await succeed('git', ['add', '.'], { cwd });
  await succeed('git', [...settings, 'commit', '-m', 'Snapshot'], { cwd });

  const app = emptyApp();
  await succeed('npm', ['install', '--no-audit', '--prefer-offline', `git+${pathToFileURL(cwd).href}`], { cwd: app });

  expect(readdirSync(join(app, 'node_modules/logloom'))).not.toContain('src');
  await expectLoggingToWork(app);
  await expectTypesToCompile(app);
});

test('npm start and npm test install what is missing or outdated, also with NODE_ENV=production', async () => {
  const cwd = copyOfCheckout();
  const options = { cwd, env: { NODE_ENV: 'production' } };
  expect(await succeed('npm', ['start'], options)).toContain('Listening on');

  const chalk = join(cwd, 'node_modules/chalk/package.json');
  const locked = readJson(chalk);
  writeFiles(cwd, { 'node_modules/chalk/package.json': JSON.stringify({ ...locked, version: '5.0.0' }) });
  rmSync(join(cwd, 'node_modules/vitest'), { recursive: true });
  rmSync(join(cwd, 'dist'), { recursive: true });
  await succeed('npm', ['test', '--', 'test/examples'], options);
  expect(readJson(chalk).version).toBe(locked.version);
});

test('a plain install of the packed package brings at most three other packages, and under 2.6 MB', async () => {
  const app = await packedApp();
  const packages = Object.keys(readJson(join(app, 'node_modules/.package-lock.json')).packages);
  expect(packages).toContain('node_modules/logloom');
  expect(packages.length - 1, packages.join(' ')).toBeLessThanOrEqual(3);
  const bytes = filesUnder(join(app, 'node_modules')).reduce((sum, path) => sum + statSync(path).size, 0);
  expect(bytes).toBeLessThan(2_600_000);
});
