import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { UsageError } from '../../src/cli/command.js';
import { parseDuration, parseProviders } from '../../src/cli/trace-input.js';
import { jsonLines, runScript, startProcess, startScript } from '../support/run-script.js';
import { tempDir, tempProject } from '../support/temp-dir.js';

// Each line on its standard input is a command.
const APP = `
  import { createInterface } from 'node:readline';
  import { configureLogging, defineEventSource, getLogger } from 'logloom';
  configureLogging();
  configureLogging();
  const log = getLogger('Shop.Db');
  const events = defineEventSource('Shop-Orders', (event) => ({ Paid: event({ id: 1, message: 'Paid {Total}' }) }));
  for await (const line of createInterface({ input: process.stdin })) {
    if (line === 'log') { log.trace('fine {Password}', 'hunter2'); log.debug('coarse'); events.Paid({ Total: 3 }); }
    if (line === 'flood') for (let n = 0; n < 20000; n++) log.debug('{N} {Text}', n, 'x'.repeat(500));
    console.log(line, log.isEnabled(0), log.isEnabled(1));
  }`;

/** A socket folder of the test's own, and the command pointed at it. */
function place() {
  const folder = tempDir();
  const env = { LOGLOOM_SOCKET_DIR: folder };
  const logloom = (...args: string[]) =>
    startProcess(process.execPath, [join(root, 'dist/cli/main.js'), ...args], { env });
  const socketOf = (pid?: number) => join(folder, `logloom-${pid}.sock`);
  const opened = (pid?: number) => expect.poll(() => readdirSync(folder)).toContain(`logloom-${pid}.sock`);
  return { folder, env, logloom, socketOf, opened };
}

async function running() {
  const here = place();
  const app = startScript(APP, { env: here.env });
  await here.opened(app.child.pid);
  const tell = (line: string) => app.child.stdin?.write(`${line}\n`);
  const trace = async (...args: string[]) => {
    const tracer = here.logloom('trace', `${app.child.pid}`, ...args);
    await tracer.waitFor('attached', 'stderr');
    return tracer;
  };
  const levels = () => expect.poll(() => (tell('levels'), app.output.stdout.trim().split('\n').at(-1)));
  return { ...here, app, tell, trace, levels };
}

const messages = (text: string) => jsonLines(text).map((line) => line.message);

test("the walk-through: trace shows the shop's Trace entries while its console stays as it was", async () => {
  const { env, logloom, opened } = place();
  const source = join(root, 'examples/shop');
  const names = readdirSync(source).filter((name) => /\.ts$|^appsettings/.test(name));
  const cwd = tempProject(Object.fromEntries(names.map((name) => [name, readFileSync(join(source, name))])));
  const shop = startProcess(process.execPath, ['--import', 'tsx', 'main.ts', '--serve'], { env, cwd });
  await opened(shop.child.pid);
  expect((await logloom('ps').result).stdout).toMatch(new RegExp(`${shop.child.pid} +v\\d.*main\\.ts\\n`));

  const tracer = logloom('trace', `${shop.child.pid}`, '--filter', 'Shop.Orders*:Trace');
  await tracer.waitFor(/"level":"trace".*Received[^]*"eventName":"OrderPlaced"/);
  const before = shop.output.stdout.length;
  await expect.poll(() => shop.output.stdout.slice(before)).toContain('paid');
  tracer.child.kill('SIGINT');
  const { code, stdout } = await tracer.result;
  expect(code).toBe(130);
  expect(new Set(jsonLines(stdout).map((line) => line.category))).toEqual(new Set(['Shop.Orders.Checkout']));
  expect(shop.output.stdout).not.toMatch(/Received|Priced/);
});

test('several attach with their own levels, and the levels fall back as each dies or leaves', async () => {
  const { trace, tell, levels } = await running();
  const fine = await trace('--providers', 'Microsoft-Extensions-Logging:4:5:FilterSpecs="Shop.Db*:Trace",Shop-Orders');
  const coarse = await trace('--format', 'simple');
  tell('log');
  await Promise.all([fine.waitFor(/Paid 3.*\n/), coarse.waitFor('coarse')]);
  expect(messages(fine.output.stdout)).toEqual(['fine [redacted]', 'coarse', 'Paid 3']);
  expect(coarse.output.stdout).toMatch(/^dbug: Shop.Db\S*\s+coarse\n$/);
  fine.child.kill('SIGKILL');
  await levels().toBe('levels false true');
  coarse.child.kill('SIGTERM');
  await levels().toBe('levels false false');
  expect((await coarse.result).code).toBe(143);
});

test('a stuck listener loses entries and is told exactly how many', async () => {
  const { app, trace, tell } = await running();
  const tracer = await trace();
  tracer.child.kill('SIGSTOP');
  tell('flood');
  await app.waitFor('flood');
  tracer.child.kill('SIGCONT');
  await expect.poll(() => tracer.output.stdout.slice(-400)).toMatch(/too slowly"}}\n$/);
  const lines = jsonLines(tracer.output.stdout);
  expect(lines.pop().data.Dropped).toBe(20_000 - lines.length);
  expect(lines.every((line, index) => line.data.N === index)).toBe(true);
});

test('a stuck listener does not keep the process alive, and the socket goes with it', async () => {
  const { app, trace, tell, folder } = await running();
  const tracer = await trace();
  tracer.child.kill('SIGSTOP');
  tell('flood');
  app.child.stdin?.end();
  expect(await app.result).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(folder)).toEqual([]);
  tracer.child.kill('SIGCONT');
  expect(await tracer.result).toMatchObject({ code: 0, stderr: expect.stringContaining('may be missing') });
});

test('an output file is private and has the last entries of a process that ends', async () => {
  const { app, trace, tell } = await running();
  const file = join(tempDir(), 'trace.jsonl');
  const tracer = await trace('--output', file);
  tell('log');
  app.child.stdin?.end();
  expect(await tracer.result).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('has stopped') });
  expect([messages(readFileSync(file, 'utf8')), statSync(file).mode & 0o777]).toEqual([['coarse'], 0o600]);
});

test('trace ends with 0 when its time is up or its reader has gone', async () => {
  const { trace, tell } = await running();
  expect((await (await trace('--duration', '1s')).result).code).toBe(0);
  const tracer = await trace();
  tracer.child.stdout?.destroy();
  tell('log');
  expect(await tracer.result).toMatchObject({ code: 0, stderr: expect.stringMatching(/^[^\n]*attached[^\n]*\n$/) });
});

test('malformed, oversized and silent requests are refused, and the process goes on', async () => {
  const { app, socketOf, levels } = await running();
  const ask = (text: string) =>
    new Promise((resolve) => {
      const socket = connect(socketOf(app.child.pid)).on('error', resolve);
      socket.once('data', (reply) => resolve(JSON.parse(String(reply)).refused)).write(text);
    });
  const requests = ['{\n', 'null\n', 'x'.repeat(17_000), '{"version":1,"listen":[{},{"level":9}]}\n', ''];
  expect(await Promise.all(requests.map(ask))).toEqual(
    ['not JSON', 'version 1', 'over 16384', '0 to 5', 'in time'].map((text) => expect.stringContaining(text)),
  );
  await levels().toBe('levels false false');
});

test('ps lists a stopped process as such, and removes the socket of a killed one', async () => {
  const { app, logloom, folder } = await running();
  app.child.kill('SIGSTOP');
  expect(jsonLines((await logloom('ps', '--json').result).stdout)).toEqual([{ pid: app.child.pid, responding: false }]);
  app.child.kill('SIGKILL');
  await app.result;
  expect(readdirSync(folder)).toHaveLength(1);
  expect(await logloom('ps').result).toMatchObject({ code: 0, stdout: '' });
  expect(readdirSync(folder)).toEqual([]);
});

test('neither side trusts a folder that others can enter, or a link', async () => {
  const { folder, env, logloom } = place();
  chmodSync(folder, 0o755);
  await startScript(APP, { env }).waitFor('mode must be 700', 'stderr');
  expect(await logloom('ps').result).toMatchObject({ code: 1, stderr: expect.stringContaining('mode must be 700') });
  const link = join(folder, 'link');
  symlinkSync(tempDir(), link);
  env.LOGLOOM_SOCKET_DIR = link;
  await startScript(APP, { env }).waitFor('symbolic link', 'stderr');
  expect(await logloom('trace', '1').result).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('symbolic link'),
  });
  expect(readdirSync(link)).toEqual([]);
});

test('Attach=false, or a folder that cannot be made, leaves attaching off without a word', async () => {
  const script = `
    import { readdirSync } from 'node:fs';
    import { configureLogging } from 'logloom';
    configureLogging();
    setTimeout(() => console.log(readdirSync(process.argv[2]).length), 1500);`;
  const count = (env: Record<string, string>, below = '') => {
    const folder = tempDir({ file: '' });
    return runScript(script, { args: [folder], env: { ...env, LOGLOOM_SOCKET_DIR: join(folder, below) } });
  };
  const results = await Promise.all([count({}), count({ Logging__EventSource__Attach: 'false' }), count({}, 'file/x')]);
  expect(results.map(({ stdout, stderr }) => stdout + stderr)).toEqual(['2\n', '1\n', '1\n']);
});

test('what a process sends is checked and stays text', async () => {
  const { socketOf, logloom } = place();
  const entry = {
    time: 0,
    level: 2,
    category: 'A\x1b',
    template: '',
    message: '\x1b[2J',
    data: {},
    context: {},
    scopes: [],
  };
  const sent = [{ process: {} }, { entry: { ...entry, level: 99 } }, { entry }];
  const server = createServer((socket) => {
    socket.on('error', () => {}).write(sent.map((one) => `${JSON.stringify(one)}\n`).join(''));
    void tracer.waitFor('[2J').then(() => socket.end('nonsense\n'));
  }).listen(socketOf(process.pid));
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const tracer = logloom('trace', `${process.pid}`, '--format', 'pretty');
  const { code, stdout, stderr } = await tracer.result;
  expect([code, stdout.includes('\x1b')]).toEqual([1, false]);
  expect(stderr).toMatch(/malformed entry\n.*not a message/);
});

test.each([[[]], [['1', '--filter', 'A:loud']], [['1', '--format', 'xml']], [['1', '--duration', '0']]])(
  'trace %j is wrong usage',
  async (args) => expect((await place().logloom('trace', ...args).result).code).toBe(2),
);

test('durations and provider strings are read as dotnet-trace writes them', () => {
  expect(['30', '1.5m', '00:01:30', '01:00:00:00'].map(parseDuration)).toEqual([30_000, 90_000, 90_000, 86_400_000]);
  expect(parseProviders('logloom:0xC:5:FilterSpecs=\\"A,B:0;C\\",S:FFFFFFFFFFFFFFFF')).toEqual([
    { source: 'logloom', keywords: 12, level: '5', filterSpecs: 'A,B:0;C' },
    { source: 'S', keywords: Number.MAX_SAFE_INTEGER, filterSpecs: '' },
  ]);
  const unit = fc.constantFrom('a', ':', ',', '"', '0x', '4', 'FilterSpecs=', '\\');
  const isReadOrRefused = (text: string) => {
    try {
      return parseProviders(text).length > 0;
    } catch (error) {
      return error instanceof UsageError;
    }
  };
  fc.assert(fc.property(fc.string({ unit }), isReadOrRefused), { seed: 6 });
});
