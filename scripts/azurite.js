// Runs Azurite, the Azure Storage emulator, for the tests, the example and the benchmark.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';

const HOST = '127.0.0.1';

/** Azurite's table service does not say which port it took when given 0, so one is chosen for it. */
async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts one service in memory, on a free loopback port, with an account of its own. */
export async function startAzurite(service, tries = 3) {
  const [account, key, port] = ['logloom', randomBytes(32).toString('base64'), await freePort()];
  const main = createRequire(import.meta.url).resolve(`azurite/dist/src/${service}/main.js`);
  const flags = ['--inMemoryPersistence', '--disableTelemetry', '--skipApiVersionCheck', '--silent'];
  const child = spawn(process.execPath, [main, `--${service}Host`, HOST, `--${service}Port`, `${port}`, ...flags], {
    cwd: tmpdir(),
    env: { ...process.env, NODE_OPTIONS: '', AZURITE_ACCOUNTS: `${account}:${key}` },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const closed = once(child, 'close').finally(() => process.off('exit', kill));

  let output = '';
  const listening = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => (output += chunk).includes('successfully') && resolve(true));
    }
  });
  if (!(await Promise.race([listening, closed.then(() => false)]))) {
    if (tries > 1 && output.includes('EADDRINUSE')) return startAzurite(service, tries - 1);
    throw new Error(`Azurite's ${service} service did not start:\n${output}`);
  }

  const endpoint = `http://${HOST}:${port}/${account}`;
  const endpointKey = service === 'table' ? 'TableEndpoint' : 'BlobEndpoint';
  return {
    account,
    key,
    endpoint,
    connectionString: `DefaultEndpointsProtocol=http;AccountName=${account};AccountKey=${key};${endpointKey}=${endpoint};`,
    async stop() {
      kill();
      await closed;
    },
  };
}
