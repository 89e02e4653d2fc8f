// Builds dist/. Safe to run while tests read dist/, and beside another build: files are replaced whole, by rename.
//   --no-types  JavaScript only
//   --prune     also delete what earlier builds left behind (a running test may still need that, so only for packing)
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { entryPoints, filesUnder, root, tsc } from './project.js';

const dist = join(root, 'dist');

// Built in rather than installed: finding and loading them as packages slows the first line.
const BUILT_IN = {
  chalk: { entry: 'source/index.js', licence: 'license' },
  'jsonc-parser': { entry: 'lib/esm/main.js', licence: 'LICENSE.md' },
};

const builtIn = {
  name: 'built-in',
  setup(plugin) {
    plugin.onResolve({ filter: /^[@a-z]/ }, ({ path }) => {
      return BUILT_IN[path] && { path: join(root, 'node_modules', path, BUILT_IN[path].entry), sideEffects: false };
    });
    // So that the parts we do not call, some of which fill tables when loaded, are left out.
    plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      if (!resolveDir.includes('jsonc-parser')) return undefined;
      return { path: join(resolveDir, `${path}.js`), sideEffects: false };
    });
    // chalk's detection of colour opens stdout and stderr on import. We detect it ourselves, for each destination.
    plugin.onResolve({ filter: /^#supports-color$/ }, ({ path }) => ({ path, namespace: 'none' }));
    plugin.onLoad({ filter: /./, namespace: 'none' }, () => ({ contents: 'export default {};' }));
  },
};

function notices() {
  const texts = Object.entries(BUILT_IN).map(([name, { licence }]) => {
    return `This folder holds code from ${name}.\n\n${readFileSync(join(root, 'node_modules', name, licence), 'utf8')}`;
  });
  return { path: join(dist, 'THIRD-PARTY-NOTICES.txt'), text: texts.join('\n\n') };
}

async function bundle() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: entryPoints().map(({ name, source }) => ({ in: join(root, source), out: name })),
    outdir: dist,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    // Less text to parse at start-up. Names stay, for stack traces, and lines stay short, as Node prints one at a crash.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 120,
    format: 'esm',
    platform: 'neutral',
    target: 'es2023',
    packages: 'external',
    plugins: [builtIn],
    write: false,
    logLevel: 'warning',
  });
  // Chunks come first, so that an entry point never names one that is not there yet.
  const isChunk = (file) => Number(file.path.startsWith(join(dist, 'chunks')));
  return outputFiles.toSorted((a, b) => isChunk(b) - isChunk(a));
}

/** Few consumers list this library in their tsconfig.json, so a declaration that needs it asks for it. */
function withDisposableLib(text) {
  return /Disposable\b|Symbol\.(asyncD|d)ispose/.test(text)
    ? `/// <reference lib="esnext.disposable" />\n${text}`
    : text;
}

function declarations() {
  const staging = mkdtempSync(join(tmpdir(), 'logloom-types-'));
  try {
    // Checking is the job of `npm run typecheck`.
    execFileSync(process.execPath, [tsc, '--noCheck', '--outDir', staging], { cwd: root, stdio: ['ignore', 2, 2] });
    return filesUnder(staging).map((path) => ({
      path: join(dist, 'types', relative(staging, path)),
      text: withDisposableLib(readFileSync(path, 'utf8')),
    }));
  } finally {
    rmSync(staging, { recursive: true });
  }
}

function writeIfChanged({ path, text }) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(draft, path);
}

const { values: flags } = parseArgs({ options: { 'no-types': { type: 'boolean' }, prune: { type: 'boolean' } } });
const files = [...(await bundle()), notices(), ...(flags['no-types'] ? [] : declarations())];
files.forEach(writeIfChanged);

if (flags.prune) {
  const current = new Set(files.map((file) => file.path));
  for (const path of filesUnder(dist)) if (!current.has(path)) rmSync(path);
}
