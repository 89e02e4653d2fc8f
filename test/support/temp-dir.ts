import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/project.js';

/** A new folder outside the checkout, holding `files`, and removed when the test ends. Call it inside a test. */
export function tempDir(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'logloom-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  writeFiles(folder, files);
  return folder;
}

/** Like `tempDir`, but an ESM project in which the built `logloom` and the dev dependencies resolve. */
export function tempProject(files: Record<string, string | Uint8Array> = {}): string {
  const outer = tempDir();
  const project = join(outer, 'app');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(outer, 'node_modules'), 'junction');
  symlinkSync(root, join(project, 'node_modules/logloom'), 'junction');
  writeFiles(project, { 'package.json': '{ "type": "module" }', ...files });
  return project;
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
