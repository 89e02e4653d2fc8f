// One timed run: node worker.js '{"contender","workload","count","path"}'. Prints its figures as JSON.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { contenders } from './contenders.js';
import { compile, workloads } from './workloads.js';

const { contender, workload: name, count, path, lineSize } = JSON.parse(process.argv[2]);
const workload = workloads[name];
const { dialect, logger, within, finish } = await contenders[contender](path, lineSize);
const categories = workload.calls.length > 1 ? 50 : 1;
const loggers = Array.from({ length: categories }, (_, index) => logger(`Shop.Orders.Part${index}`, workload.scope));
const log = compile(workload, dialect, loggers);
// A turn of the event loop costs more than 1,024 disabled calls, and would hide them.
const perTurn = workload.silent ? 1_000_000 : 1024;

async function run() {
  for (let from = 0; from < count; from += perTurn) {
    log(from, Math.min(from + perTurn, count));
    await nextTurn();
  }
}

const start = performance.now();
await (workload.scope && within ? within(workload.scope, run) : run());
await finish();
const microseconds = ((performance.now() - start) * 1000) / count;
console.log(JSON.stringify({ microseconds, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
