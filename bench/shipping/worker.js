// Logs entries `from` to `to`, 500 a turn, and prints the entries a second from the first call to the last reply.
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';

const { name, url, from = 0, to, options, isKilled } = JSON.parse(process.argv[2]);

const contenders = {
  async logloom() {
    const { elasticsearchProvider, LoggerManager } = await import('logloom');
    const manager = new LoggerManager();
    manager.addProviders(elasticsearchProvider({ url, ...options }));
    const log = manager.getLogger('Shop.Orders');
    return {
      write: (id) => log.info('Order {Id} for {User} took {Elapsed} ms', id, 'ada', 12.5),
      finish: () => manager.close({ timeout: 60_000 }),
    };
  },
  async pino() {
    const [{ pino }, { default: toElasticsearch }] = await Promise.all([import('pino'), import('pino-elasticsearch')]);
    const stream = toElasticsearch({
      node: url,
      index: 'logs-pino-default',
      esVersion: 8,
      opType: 'create',
      ...options,
    });
    const log = pino(stream).child({ category: 'Shop.Orders' });
    return {
      write: (id) => log.info({ Id: id, User: 'ada', Elapsed: 12.5 }, 'Order %d for %s took %d ms', id, 'ada', 12.5),
      finish: () => once(stream.end(), 'insert'),
    };
  },
};

const { write, finish } = await contenders[name]();
const start = performance.now();
for (let id = from; id < to; id++) {
  write(id);
  if ((id + 1) % 500 === 0) await nextTurn();
}
if (isKilled) process.kill(process.pid, 'SIGKILL');
await finish();
console.log(((to - from) * 1000) / (performance.now() - start));
