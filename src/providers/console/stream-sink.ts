import { writeSome } from '../../delivery/descriptor.js';
import type { Sink } from '../../delivery/sink.js';

type StandardStream = NodeJS.WriteStream & { fd?: number; _handle?: { setBlocking?(on: boolean): void } };

const LINE_BREAK = Buffer.from('\n');
/** How long the end of the process waits for a reader that takes nothing, when entries may be dropped. */
const LAST_PATIENCE_MS = 1000;

export function standardStream(fd: 1 | 2): StandardStream {
  return fd === 1 ? process.stdout : process.stderr;
}

/** Standard output or standard error, written by descriptor, since Node's streams lose their backlog at exit. */
export class StreamSink implements Sink {
  readonly #fd: 1 | 2;
  readonly #waits: boolean;
  readonly willBatch: () => void;
  /** Absent in a worker thread, whose stream only leads to the main thread. */
  readonly #stream: StandardStream | undefined;
  #isMidLine = false;
  #isTorn = false;

  constructor(fd: 1 | 2, waits: boolean, willBatch: () => void) {
    this.#fd = fd;
    this.#waits = waits;
    this.willBatch = willBatch;
    const stream = standardStream(fd);
    this.#stream = stream.fd === fd ? stream : undefined;
    // console.log then waits for a full pipe as we do, rather than queue lines for ours to overtake.
    if (waits) this.#stream?._handle?.setBlocking?.(true);
  }

  prepare(): number {
    return Infinity;
  }

  write(bytes: Uint8Array, start: number, size: number, mustWait: boolean): number {
    // What Node's stream has queued came first, and may have stopped in the middle of a line.
    if (!mustWait && this.#stream?.writableLength) return 0;
    const patience = this.#waits ? Infinity : mustWait ? LAST_PATIENCE_MS : 0;
    try {
      if (this.#isTorn && writeSome(this.#fd, LINE_BREAK, 0, 1, patience) > 0) this.#isTorn = this.#isMidLine = false;
      const taken = this.#isTorn ? 0 : writeSome(this.#fd, bytes, start, size, patience);
      if (taken === 0 && mustWait) throw new Error('the reader is too slow');
      if (taken > 0) this.#isMidLine = bytes[start + taken - 1] !== LINE_BREAK[0];
      return taken;
    } catch (error) {
      this.#isTorn = this.#isMidLine;
      throw error;
    }
  }

  close(): void {
    // The descriptor is the process's, not ours.
  }
}
