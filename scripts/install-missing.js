// Brings node_modules in line with the lock file, so that `npm start` and `npm test` work alone on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from './project.js';

function isSatisfied([folder, locked]) {
  const manifest = join(root, folder, 'package.json');
  // An optional package is rightly absent when it is for another platform.
  return existsSync(manifest) ? readJson(manifest).version === locked.version : locked.optional === true;
}

const packages = Object.entries(readJson('package-lock.json').packages).filter(([folder]) => folder !== '');

if (!packages.every(isSatisfied)) {
  console.error('Installing dependencies...');
  // --include overrides NODE_ENV=production, which would leave out the build tools.
  const command =
    'npm install --no-save --include=dev --include=optional --ignore-scripts --no-audit --no-fund --loglevel=error';
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 'ignore', 'inherit'] });
  process.exitCode = status ?? 1;
}
