import type { Outlet } from './outlet.js';
import type { ProviderStats } from './provider.js';

export interface FlushOptions {
  /** Milliseconds to wait at the most. Default 5,000. */
  readonly timeout?: number | undefined;
}

/** What did not get through, over all providers. */
export interface FlushResult {
  /** Entries that are not known to be delivered. */
  readonly pending: number;
  /** Entries lost since the start. */
  readonly dropped: number;
}

type Totals = Map<string, ProviderStats>;

function add(totals: Totals, alias: string, { written, dropped, pending }: ProviderStats): void {
  const sum = totals.get(alias) ?? { written: 0, dropped: 0, pending: 0 };
  totals.set(alias, { written: sum.written + written, dropped: sum.dropped + dropped, pending: sum.pending + pending });
}

/** Runs a step of each outlet at once, under one deadline. */
async function within(timeout: number, outlets: readonly Outlet[], step: (outlet: Outlet, signal: AbortSignal) => Promise<void>): Promise<void> {
  await Promise.all(
    outlets.map(async (outlet) => {
      const deadline = new AbortController();
      const timer = setTimeout(() => deadline.abort(), Math.min(timeout, 2 ** 31 - 1));
      await step(outlet, deadline.signal);
      clearTimeout(timer);
    }),
  );
}

const DEFAULT_TIMEOUT = 5000;

/** A manager's providers, from their arrival until they are closed, and the counts that they leave behind. */
export class Outlets {
  active: Outlet[] = [];
  readonly #leaving = new Set<Outlet>();
  readonly #departed: Totals = new Map();

  remove(isLeaving: (outlet: Outlet) => boolean): Promise<void> {
    const leaving = this.active.filter(isLeaving);
    this.active = this.active.filter((outlet) => !leaving.includes(outlet));
    return within(DEFAULT_TIMEOUT, leaving, async (outlet, signal) => {
      this.#leaving.add(outlet);
      await outlet.close(signal);
      this.#leaving.delete(outlet);
      add(this.#departed, outlet.provider.alias, outlet.stats());
    });
  }

  async finish(step: 'flush' | 'close', { timeout = DEFAULT_TIMEOUT }: FlushOptions = {}): Promise<FlushResult> {
    const outlets = [...this.active, ...this.#leaving];
    await within(timeout, outlets, (outlet, signal) => {
      if (!outlet.closing) return outlet[step](signal);
      return Promise.race([outlet.closing, new Promise<void>((resolve) => signal.addEventListener('abort', () => resolve()))]);
    });
    let pending = outlets.reduce((sum, outlet) => sum + outlet.unconfirmed, 0);
    let dropped = 0;
    for (const stats of Object.values(this.stats())) {
      pending += stats.pending;
      dropped += stats.dropped;
    }
    return { pending, dropped };
  }

  stats(): Record<string, ProviderStats> {
    const totals = new Map(this.#departed);
    for (const outlet of [...this.active, ...this.#leaving]) add(totals, outlet.provider.alias, outlet.stats());
    return Object.fromEntries(totals);
  }
}
