// npm run soak: four processes write five million numbered entries to one path of small files, while the settings are
// reloaded every second and one process is killed and restarted. Exits with 1 if a line is doubled, missing or torn.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { benchFile, figure, inScratch, median, table, verdict } from '../measure.js';

const EACH = 1_250_000;
const BATCH_BYTES = 64 * 1024;

/** Every save changes the file's options, so that every reload replaces the provider. */
function save(directory, round) {
  const File = { Path: 'logs/soak-{Date}.log', FileSizeLimit: round % 2 ? '1MB' : '2MB', RetainedFileCountLimit: 0 };
  writeFileSync(join(directory, 'draft'), JSON.stringify({ Logging: { Console: { Enabled: false }, File } }));
  renameSync(join(directory, 'draft'), join(directory, 'appsettings.json'));
}

async function write(directory, name, count, killAfter = Infinity) {
  const input = JSON.stringify({ name, count, directory });
  const child = spawn(process.execPath, ['--expose-gc', benchFile('soak/writer.js'), input], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const reports = [];
  createInterface(child.stdout).on('line', (line) => {
    reports.push(JSON.parse(line));
    if (reports.at(-1).logged >= killAfter) child.kill('SIGKILL');
  });
  const [code, signal] = await once(child, 'close');
  if (code) throw new Error(`${name} ended with code ${code}`);
  return {
    name,
    isKilled: signal !== null,
    logged: signal ? reports.at(-1).logged : count,
    memory: reports.map((one) => one.megabytes),
  };
}

function readBack(folder, writers) {
  const seen = new Map(writers.map(({ name }) => [name, new Uint8Array(EACH)]));
  const totals = { files: 0, lines: 0, bytes: 0, torn: 0 };
  for (const file of readdirSync(folder)) {
    const text = readFileSync(join(folder, file), 'utf8');
    totals.files++;
    totals.bytes += text.length;
    for (const line of text.match(/.*\n|.+/g) ?? []) {
      try {
        const { Writer, N } = JSON.parse(line).data;
        seen.get(Writer)[N]++;
        totals.lines++;
      } catch {
        totals.torn++;
      }
    }
  }
  return { seen, ...totals };
}

await inScratch(async (directory) => {
  let saves = 0;
  save(directory, saves);
  const saving = setInterval(() => save(directory, ++saves), 1000);
  const killedAndRestarted = async () => {
    const killed = await write(directory, 'd', EACH, EACH / 2);
    return [killed, await write(directory, 'd restarted', EACH - killed.logged)];
  };
  const writers = (
    await Promise.all([...['a', 'b', 'c'].map((name) => write(directory, name, EACH)), killedAndRestarted()])
  ).flat();
  clearInterval(saving);

  const { seen, files, lines, bytes, torn } = readBack(join(directory, 'logs'), writers);
  // A kill can land inside a write, and leave that one line unfinished.
  console.log(
    `${figure(lines)} lines in ${files} files, ${saves} saves, ${torn} torn; ${verdict('at most the killed write torn', torn <= 1)}`,
  );
  const row = table('Soak', 'Process', 'Logged', 'Doubled', 'Missing', 'Live MB early', 'Live MB late', 'Target');
  for (const { name, isKilled, logged, memory } of writers) {
    const counts = seen.get(name);
    const doubled = counts.filter((count) => count > 1).length;
    const missing = counts.subarray(0, logged).filter((count) => count === 0).length;
    const isWhole = isKilled
      ? counts.indexOf(0) > counts.lastIndexOf(1) && missing <= BATCH_BYTES / (bytes / lines)
      : missing === 0;
    const quarter = Math.floor(memory.length / 4);
    const [early, late] = [median(memory.slice(quarter, quarter * 2)), median(memory.slice(-quarter))];
    const isMet = doubled === 0 && isWhole && late <= early * 1.2;
    row(
      isKilled ? `${name}, killed` : name,
      figure(logged),
      doubled,
      missing,
      figure(early),
      figure(late),
      verdict('whole and flat', isMet),
    );
  }
});
