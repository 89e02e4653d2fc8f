import { expect, test } from 'vitest';
import { runScript } from '../support/index.js';

// `require` loads synchronously, so whatever happens between the two marks is the package's doing.
const probe = (specifier: string) => `
  import { createHook } from 'node:async_hooks';
  import fs from 'node:fs';
  import { createRequire, syncBuiltinESMExports } from 'node:module';

  const require = createRequire(import.meta.url);
  require('./warm-up.mjs');
  const started = [];
  for (const name of Object.keys(fs).filter((name) => /^[a-z]/.test(name) && typeof fs[name] === 'function')) {
    fs[name] = new Proxy(fs[name], {
      apply(original, self, args) {
        const caller = new Error().stack.split('\\n')[2];
        if (caller.includes('/dist/')) started.push('fs.' + name);
        return Reflect.apply(original, self, args);
      },
    });
  }
  syncBuiltinESMExports();
  const listeners = () => process.eventNames().map((name) => String(name) + process.listenerCount(name));
  const before = { listeners: listeners(), modules: new Set(process.moduleLoadList) };
  const hook = createHook({ init: (_, type) => void (type === 'PROMISE' || started.push(type)) }).enable();
  require('${specifier}');
  hook.disable();

  const heavy = /^NativeModule (https?|http2|tls|net|zlib|crypto|child_process|dgram|inspector|worker_threads)$/;
  const result = {
    started,
    listeners: listeners().filter((name) => !before.listeners.includes(name)),
    loaded: process.moduleLoadList.filter((name) => !before.modules.has(name) && heavy.test(name)),
  };
  console.log(JSON.stringify(result));
`;

async function effectsOfImporting(specifier: string, files = {}) {
  const { stdout, stderr, code } = await runScript(probe(specifier), { files: { 'warm-up.mjs': '', ...files } });
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each(['logloom', 'logloom/core'])('importing %s starts nothing and loads no heavy built-in', async (name) => {
  expect(await effectsOfImporting(name)).toEqual({ started: [], listeners: [], loaded: [] });
});

test('the probe notices a module that does start something', async () => {
  const busy = `import fs from 'node:fs'; import 'node:dgram';
    fs.existsSync('.'); setTimeout(() => {}, 1).unref(); process.on('exit', () => {});`;
  expect(await effectsOfImporting('./dist/busy.mjs', { 'dist/busy.mjs': busy })).toEqual({
    started: ['fs.existsSync', 'Timeout'],
    listeners: [expect.stringContaining('exit')],
    loaded: expect.arrayContaining(['NativeModule dgram']),
  });
});
