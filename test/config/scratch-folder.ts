import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { LoggingConfigError } from '../../src/config/config-error.js';
import { loadSettings } from '../../src/config/load-settings.js';

export function folder(files = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'logloom-config-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content);
  }
  return directory;
}

/** Loads settings apart from the test process's own folder, variables and arguments. A report fails the test. */
export function load(options = {}) {
  const report = (error) => {
    throw new Error(`reported: ${error.message}`);
  };
  return loadSettings({ directory: import.meta.dirname, env: {}, argv: [], report, ...options });
}

export function messageOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof LoggingConfigError) return error.message;
    throw error;
  }
  throw new Error('nothing was refused');
}
