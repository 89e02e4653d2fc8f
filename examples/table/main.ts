// npm run example:table. Starts the Azurite emulator, logs to it, and queries the rows.
import { odata, TableClient } from '@azure/data-tables';
import { configureLogging, getLogger } from 'logloom';
import { startAzurite } from '../../scripts/azurite.js';

const azurite = await startAzurite('table');
try {
  const { connectionString } = azurite;
  // An application would have this in appsettings.json, or in Logging__AzureTable__ConnectionString.
  const manager = configureLogging({
    config: { Logging: { Console: { Enabled: false }, AzureTable: { ConnectionString: connectionString } } },
  });

  const log = getLogger('Shop.Items');
  const minutesAgo = (minutes: number): Date => new Date(Date.now() - minutes * 60_000);
  for (let id = 1; id <= 10; id++) log.info('Getting item {Id} at {RequestTime}', id, minutesAgo(id));
  await manager.close();

  const table = TableClient.fromConnectionString(connectionString, 'LogEventEntity', { allowInsecureConnection: true });
  for (const filter of ['Id eq 7', odata`RequestTime ge ${minutesAgo(3.5)}`]) {
    const rows: object[] = [];
    for await (const row of table.listEntities({ queryOptions: { filter } })) rows.push(row);
    console.log(filter);
    console.table(rows, ['Level', 'Id', 'RequestTime', 'Message']);
  }
} finally {
  await azurite.stop();
}
