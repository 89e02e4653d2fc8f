import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { root, tsc } from '../../scripts/project.js';
import { runProcess, writeFiles } from '../support/index.js';

/** The global set-up builds JavaScript only. */
export function buildDeclarations() {
  execFileSync(process.execPath, [join(root, 'scripts/build.js')]);
}

/** Type-checks files as a strict consumer would, and resolves to the compiler's complaints: '' when there are none. */
export async function compile(project: string, files: string[], options: object = {}) {
  const compilerOptions = { strict: true, noEmit: true, target: 'es2023', module: 'nodenext', ...options };
  writeFiles(project, { 'tsconfig.json': JSON.stringify({ compilerOptions, files }) });
  const { stdout, stderr, code } = await runProcess(process.execPath, [tsc, '--pretty', 'false'], { cwd: project });
  return code === 0 ? '' : `tsc failed:\n${stdout}${stderr}`;
}
