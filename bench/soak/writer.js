// One of the soak's processes: logs numbered entries to the shared path, and reports its progress and memory.
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { configureLogging, getLogger } from 'logloom';

const { name, count, directory } = JSON.parse(process.argv[2]);
const manager = configureLogging({ directory, argv: [] });
const log = getLogger('Soak');

/** What is alive, in the heap and in buffers. */
function megabytes() {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

for (let n = 0; n < count; ) {
  log.info('{Writer} {N}', name, n++);
  if (n % 250 !== 0) continue;
  // Said in the middle of a turn, so that a kill which answers it finds lines waiting in a batch.
  if (n % 25_000 === 500) writeSync(1, `${JSON.stringify({ logged: n, megabytes: megabytes() })}\n`);
  if (n % 1000 === 0) await sleep(20);
}
const { dropped, pending } = await manager.close();
process.exitCode = dropped + pending > 0 ? 1 : 0;
