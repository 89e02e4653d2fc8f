// `npm start` serves a few orders and exits. `npm start -- --serve` keeps going until Ctrl+C.
import { configureLogging, getLogger } from 'logloom';
import { Checkout } from './checkout.js';
import { keepOrdering, orderAllAtOnce } from './customers.js';
import { PaymentClient } from './payments-sdk.js';
import { startServer } from './server.js';

// The SDK logs here, before logging is configured. Its entry is held...
const payments = new PaymentClient({ region: 'eu-west', apiKey: 'not-a-real-key' });

// ...and written here, by the rules in appsettings.json.
const logging = configureLogging({ directory: import.meta.dirname });

const { server, url } = await startServer(new Checkout(payments));
await orderAllAtOnce(url);
if (process.argv.includes('--serve')) await keepOrdering(url);

server.close();
getLogger('Shop').info('Closed. The JSON log, with Debug entries too, is in {Folder}', 'logs/');
await logging.close();
