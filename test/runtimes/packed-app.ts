import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/project.js';
import { copyOfCheckout, emptyApp, succeed } from '../package/consumer.js';

/** A new application, after a plain `npm install` of the packed package. It is removed when the test ends. */
export async function packedApp() {
  const cwd = copyOfCheckout();
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  await succeed('npm', ['pack'], { cwd });
  const tarball = readdirSync(cwd).find((name) => name.endsWith('.tgz'))!;
  const app = emptyApp();
  await succeed('npm', ['install', '--no-audit', '--prefer-offline', join(cwd, tarball)], { cwd: app });
  return app;
}
