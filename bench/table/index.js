// Table Storage: from the first log call to the end of the flush, against the SDK alone storing the same entities.
import { TableClient } from '@azure/data-tables';
import { azureTableProvider, LoggerManager } from 'logloom';
import { startAzurite } from '../../scripts/azurite.js';
import { figure, inPairs, table as printTable, verdict } from '../measure.js';

const ENTRIES = 2000;

async function logAll(options) {
  const manager = new LoggerManager();
  manager.addProviders(azureTableProvider(options));
  const log = manager.getLogger('Shop.Items');
  for (let id = 0; id < ENTRIES; id++) log.info('Getting item {Id} for {User} at {RequestTime}', id, 'ada', new Date());
  await manager.close({ timeout: 30_000 });
}

/** The transactions that the provider makes, so that the bare side stores the very same entities. */
async function recordTransactions() {
  const transactions = [];
  const submitTransaction = async (actions) => {
    transactions.push(actions);
    return { subResponses: actions.map(() => ({ status: 204 })) };
  };
  await logAll({ client: { tableName: 'Recorded', submitTransaction } });
  return transactions;
}

export async function table() {
  const transactions = await recordTransactions();
  const { connectionString, stop } = await startAzurite('table');
  let tables = 0;

  /** Rows a second into a new table, which must then hold them all. */
  async function rate(store) {
    const client = TableClient.fromConnectionString(connectionString, `Bench${tables++}`, {
      allowInsecureConnection: true,
    });
    await client.createTable();
    const start = performance.now();
    await store(client);
    const seconds = (performance.now() - start) / 1000;
    let stored = 0;
    for await (const page of client.listEntities({ queryOptions: { select: ['Id'] } }).byPage()) stored += page.length;
    if (stored !== ENTRIES) throw new Error(`${stored} of ${ENTRIES} rows were stored`);
    await client.deleteTable();
    return ENTRIES / seconds;
  }
  const ours = () => rate(({ tableName }) => logAll({ connectionString, tableName }));
  const bare = (underWay) => () =>
    rate((client) => {
      const waiting = transactions.values();
      const work = async () => {
        for (const actions of waiting) await client.submitTransaction(actions);
      };
      return Promise.all(Array.from({ length: underWay }, work));
    });

  try {
    await ours();
    const row = printTable(
      'Table Storage on Azurite, rows a second',
      'Bare transactions',
      'Bare',
      'logloom',
      'Ratio',
      'Spread',
      'Target',
    );
    for (const underWay of [1, 4]) {
      const { a, b, ratio, spread } = await inPairs(bare(underWay), ours);
      row(`${underWay} at a time`, figure(a), figure(b), ratio.toFixed(2), spread, verdict('0.80', ratio >= 0.8));
    }
  } finally {
    await stop();
  }
}
