import { reasonOf } from '../../values/kinds.js';
import type { QueuedItem } from './backlog.js';
import type { Destination, ItemResult, SendErrorOptions } from './destination.js';

/** What came of sending a batch once. */
export interface Outcome {
  readonly delivered: number;
  /** The reason for each item that is refused for good. */
  readonly rejections: readonly string[];
  /** What must be sent again, as one batch or as two halves. */
  readonly again: readonly QueuedItem[][];
  /** Present if the service should be given a rest first. */
  readonly failure?: { readonly error: unknown; readonly advice: SendErrorOptions } | undefined;
}

/** Calls `send`, and ends when the signal fires even if `send` takes no notice. */
function sendUntil(
  destination: Destination,
  items: readonly QueuedItem[],
  signal: AbortSignal,
): Promise<readonly ItemResult[] | void> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    Promise.resolve(destination.send(items, signal)).then(resolve, reject);
  });
}

function sort(items: readonly QueuedItem[], results: readonly ItemResult[], failure: Outcome['failure']): Outcome {
  const rejections: string[] = [];
  const again: QueuedItem[] = [];
  for (const [index, item] of items.entries()) {
    const result = results[index];
    if (typeof result === 'object' && result) rejections.push(result.rejected);
    // An item that the results say nothing of is not known to be delivered.
    else if (result !== 'delivered') again.push(item);
  }
  const delivered = items.length - rejections.length - again.length;
  return again.length === 0 ? { delivered, rejections, again: [] } : { delivered, rejections, again: [again], failure };
}

/** Sends a batch once. It never rejects. */
export async function attempt(destination: Destination, items: QueuedItem[], signal: AbortSignal): Promise<Outcome> {
  try {
    const results = await sendUntil(destination, items, signal);
    if (!Array.isArray(results)) return { delivered: items.length, rejections: [], again: [] };
    return sort(items, results, {
      error: new Error('the service keeps asking for entries again'),
      advice: { transient: true },
    });
  } catch (error) {
    // By shape, since the error may be of another copy of the package.
    const advice = (error as { advice?: SendErrorOptions } | undefined)?.advice ?? {};
    if (!advice.split) return sort(items, advice.results ?? [], { error, advice });
    if (items.length === 1) return { delivered: 0, rejections: [reasonOf(error)], again: [] };
    return { delivered: 0, rejections: [], again: [items.slice(0, items.length >> 1), items.slice(items.length >> 1)] };
  }
}
