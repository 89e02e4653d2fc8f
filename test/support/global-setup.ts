import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../../scripts/project.js';

/** Child processes import the built package, so dist/ must match src/. */
export function setup() {
  try {
    execFileSync(process.execPath, [join(root, 'scripts/build.js'), '--no-types'], { stdio: 'pipe' });
  } catch (error) {
    // Unit tests import from src/ and can still say what is wrong, so they run; the run as a whole fails.
    console.error(`dist/ could not be rebuilt, so child processes see an old one or none.\n${String(error)}`);
    process.exitCode = 1;
  }
}
