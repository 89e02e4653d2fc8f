// Preloaded into a command, to print its peak memory in KiB as it ends.
import { writeSync } from 'node:fs';

process.on('exit', () => writeSync(2, String(process.resourceUsage().maxRSS)));
