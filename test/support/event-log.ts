import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { jsonLines, tempDir } from './index.js';

export const EXE = 'System32/WindowsPowerShell/v1.0/powershell.exe';
// While the file "fault" exists, it fails in that way at an event that says "second".
const STAND_IN = `#!${process.execPath}
  const fs = require('node:fs');
  const root = process.env.SystemRoot;
  let to;
  require('node:readline').createInterface(process.stdin).on('line', (line) => {
    if (!to) return void (to = JSON.parse(line));
    const fault = line.includes('second') && fs.existsSync(root + '/fault') && fs.readFileSync(root + '/fault', 'utf8');
    if (fault === 'refuses') fs.writeSync(1, 'error Access is denied\\r\\n');
    if (fault === 'crashes') fs.writeSync(2, 'Blocked by policy');
    if (fault === 'hangs') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60000);
    if (fault) process.exit(1);
    fs.appendFileSync(root + '/events', JSON.stringify({ ...JSON.parse(line), to, pid: process.pid, argv: process.argv }) + '\\n');
    for (const piece of ['o', 'k\\r', '\\n']) fs.writeSync(1, piece);
  });`;

/** Makes this system pass for Windows until the test ends, with a Node program in place of powershell.exe. */
export function pretendWindows(files = {}) {
  const root = tempDir({ [EXE]: STAND_IN, events: '', ...files });
  chmodSync(join(root, EXE), 0o755);
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
  vi.stubEnv('SystemRoot', root);
  onTestFinished(() => {
    platform.mockRestore();
    vi.unstubAllEnvs();
  });
  return { root, events: () => jsonLines(readFileSync(join(root, 'events'), 'utf8')) };
}
