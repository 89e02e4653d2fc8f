import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type FileProviderOptions, fileProvider, LoggerManager } from '../../src/index.js';
import { tempDir } from '../support/index.js';

async function logTwoEntries(options: FileProviderOptions) {
  const errors: string[] = [];
  const manager = new LoggerManager({ onError: (error) => void errors.push(error.message) });
  manager.addProviders(fileProvider(options));
  manager.getLogger('App').info('one');
  manager.getLogger('App').info('two');
  await manager.close();
  return { errors, stats: manager.stats().File };
}

test('a file that exists is appended to', async () => {
  const path = join(tempDir({ 'app.log': 'before\n' }), 'app.log');
  const { stats } = await logTwoEntries({ path, formatter: (entry) => entry.message });
  expect(readFileSync(path, 'utf8')).toBe('before\none\ntwo\n');
  expect(stats).toEqual({ written: 2, dropped: 0, pending: 0 });
});

test('a formatter that throws loses only its own entry', async () => {
  const path = join(tempDir(), 'app.log');
  const formatter = ({ message }: { message: string }) => (message === 'one' ? JSON.parse(message) : message);
  const { stats, errors } = await logTwoEntries({ path, formatter });
  expect(readFileSync(path, 'utf8')).toBe('two\n');
  expect(stats).toEqual({ written: 1, dropped: 1, pending: 0 });
  expect(errors).toHaveLength(1);
});

test('a path that cannot be opened is reported once, and its entries are counted', async () => {
  const { stats, errors } = await logTwoEntries({ path: tempDir() });
  expect(stats).toEqual({ written: 0, dropped: 2, pending: 0 });
  expect(errors).toEqual([expect.stringMatching(/^File: .*EISDIR/)]);
});
