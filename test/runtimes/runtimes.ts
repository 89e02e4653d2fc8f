import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const { platform, arch } = process;
const node = `node-${platform === 'darwin' && arch === 'arm64' ? 'bin-' : ''}${platform}-${arch}`;
const bun = `@oven/bun-${platform}-${arch === 'x64' ? 'x64-baseline' : 'aarch64'}`;
const deno = `@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}`;

/** These packages hold the programs themselves, so no install script has to run. */
export const RUNTIMES = [
  { name: 'node', version: '22.24.0', from: node, program: 'bin/node', args: [] },
  { name: 'node', version: '24.24.0', from: node, program: 'bin/node', args: [] },
  { name: 'bun', version: '1.4.5', from: bun, program: 'bin/bun', args: ['--no-install'] },
  {
    name: 'deno',
    version: '2.9.6',
    from: deno,
    program: 'deno',
    args: [
      'run',
      '--cached-only',
      '--no-prompt',
      ...['env', 'read', 'write', 'sys', 'net'].map((it) => `--allow-${it}`),
    ],
  },
];

const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'logloom-runtimes');

/** No update checks, no crash reports, and no files outside the cache. */
export const QUIET = {
  DO_NOT_TRACK: '1',
  BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_DIR: join(cache, 'deno-dir'),
};

/** The path of a runtime's program, which is installed on first use. */
export function installRuntime({ name, version, from, program }: (typeof RUNTIMES)[number]) {
  const folder = join(cache, `${name}-${version}-${platform}-${arch}`);
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    // Renamed once whole, so that an interrupted download is not taken for a runtime.
    const draft = mkdtempSync(`${folder}-draft-`);
    try {
      const flags = ['--prefix', draft, '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
      execFileSync('npm', ['install', ...flags, `${from}@${version}`], { cwd: draft, stdio: 'pipe' });
      if (!existsSync(folder)) renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(folder, 'node_modules', from, program);
}
