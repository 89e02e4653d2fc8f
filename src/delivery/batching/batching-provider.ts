import type { LogEntry } from '../../logger/entry.js';
import { checkProvider } from '../../logger/check-options.js';
import type { ILoggerProvider, ILogWriter, ProviderHost, ProviderStats } from '../../logger/provider.js';
import { atExit, beforeExit } from '../process-exit.js';
import { Spool } from '../spool/spool.js';
import type { Backlog, BacklogHost, QueuedItem } from './backlog.js';
import type { Destination } from './destination.js';
import { MemoryQueue } from './memory-queue.js';
import { type BatchingLimits, type BatchingOptions, batchingLimits } from './options.js';
import { Sender } from './sender.js';

// A `send` that logs leaves something to send each time, and must not keep the process going for ever.
const MOST_EXIT_FLUSHES = 3;

/** Ids that are unique across processes, and that sort in the order of their making within one. */
function idSource(): () => string {
  const prefix = Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex');
  let count = 0;
  return () => `${prefix}-${(count++).toString(36).padStart(8, '0')}`;
}

class BatchingProvider implements ILoggerProvider {
  readonly alias: string;
  readonly lazyEntries: boolean;
  readonly defaultLevel: Destination['defaultLevel'];
  /** The provider that takes over after a reload. */
  successor: BatchingProvider | undefined;
  readonly #destination: Destination;
  readonly #limits: BatchingLimits;
  readonly #backlog: Backlog;
  readonly #sender: Sender;
  readonly #encode: BacklogHost['encode'];
  readonly #undo: (() => void)[] = [];
  #host: ProviderHost | undefined;
  #exitFlushes = 0;
  #abandoned = 0;
  #isClosed = false;

  constructor(destination: Destination, options: BatchingOptions) {
    this.alias = destination.alias;
    this.lazyEntries = destination.lazyEntries === true;
    this.defaultLevel = destination.defaultLevel;
    this.#destination = destination;
    this.#limits = batchingLimits(options);
    const nextId = idSource();
    this.#encode = (entry) => {
      const id = nextId();
      const body = destination.encode(entry, id);
      if (typeof body !== 'string') throw new TypeError(`encode returned ${typeof body}, not a string`);
      return { id, body, level: entry.level };
    };
    const report = (error: unknown): void => this.#host?.report(error);
    const host: BacklogHost = { encode: this.#encode, report, wake: () => this.#sender.notify() };
    this.#backlog = options.spoolDirectory
      ? new Spool(options.spoolDirectory, this.alias, this.#limits.spoolSizeLimit, host)
      : new MemoryQueue(this.#limits.queueSizeLimit, host);
    this.#sender = new Sender(destination, this.#backlog, this.#limits, report);
  }

  start(host: ProviderHost): void {
    this.#host = host;
    this.#undo.push(beforeExit(() => this.#flushAtEnd()));
    if (this.#backlog instanceof Spool) this.#backlog.open();
    else this.#undo.push(atExit(() => this.#reportUndelivered(this.#sender.pending, 'the process ended')));
  }

  createWriter(): ILogWriter {
    return { write: (entry) => this.#add(this.#encode(entry), entry) };
  }

  #add(item: QueuedItem, entry: LogEntry): void {
    if (this.#isClosed) throw new Error('dropped an entry, as the provider is closed; make a new one');
    this.#backlog.add(item, entry);
    this.#sender.notify();
  }

  async flush(signal: AbortSignal): Promise<void> {
    if (!this.successor) await this.#sender.flush(signal);
  }

  #flushAtEnd(): void {
    if (this.#sender.pending === 0 || this.#exitFlushes++ >= MOST_EXIT_FLUSHES) return;
    const deadline = new AbortController();
    const timer = setTimeout(() => {
      this.#exitFlushes = Infinity;
      deadline.abort();
      // A request that holds the process would make the deadline a lie.
      this.#sender.interrupt();
    }, this.#limits.exitTimeout);
    void this.#sender.flush(deadline.signal).then(() => clearTimeout(timer));
  }

  #reportUndelivered(count: number, when: string): void {
    if (count > 0) this.#host?.report(new Error(`${count} entries were not delivered when ${when}`));
  }

  async close(signal: AbortSignal): Promise<void> {
    const left = this.#backlog.close(await this.#sender.stop(signal));
    this.#isClosed = true;
    for (const undo of this.#undo.splice(0)) undo();
    let heir = this.successor;
    while (heir && heir.#isClosed) heir = heir.successor;
    if (heir) {
      for (const item of left) heir.#add(item, { time: Date.now(), level: item.level } as LogEntry);
      if (heir.#backlog instanceof Spool) heir.#backlog.adoptOrphans();
    } else {
      this.#abandoned += left.length;
      this.#reportUndelivered(left.length, 'the provider closed');
    }
    await this.#destination.close?.();
  }

  stats(): ProviderStats {
    const { written, rejected, pending } = this.#sender;
    // What a closed spool holds is pending still, unless a successor counts it now.
    return {
      written,
      dropped: rejected + this.#backlog.dropped + this.#abandoned,
      pending: this.#isClosed && this.successor ? 0 : pending,
    };
  }
}

/**
 * Makes a provider of a destination. It batches, bounds the queue, retries with backoff, and delivers what is left
 * when a script ends. A log call only encodes and queues.
 */
export function batchingProvider(destination: Destination, options: BatchingOptions = {}): ILoggerProvider {
  if (typeof destination?.encode !== 'function' || typeof destination.send !== 'function') {
    throw new TypeError('A destination is an object with an alias, an encode function and a send function');
  }
  const provider = new BatchingProvider(destination, options);
  checkProvider(provider);
  return provider;
}

/**
 * Lets the entries that wait for one provider go to another of its kind when it closes. That is how correcting a URL
 * in the settings delivers what could not be sent.
 */
export function handOver(from: ILoggerProvider, to: ILoggerProvider): void {
  if (from instanceof BatchingProvider && to instanceof BatchingProvider) from.successor = to;
}
