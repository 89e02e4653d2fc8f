import { dirname } from 'node:path';
import { fs } from './descriptor.js';
import type { Sink } from './sink.js';

/** A file that is appended to, and made with its folder when first needed. */
export class AppendFile implements Sink {
  readonly #path: string;
  #fd: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  prepare(): number {
    if (this.#fd === undefined) {
      fs.mkdirSync(dirname(this.#path), { recursive: true });
      this.#fd = fs.openSync(this.#path, 'a', 0o640);
    }
    return Infinity;
  }

  write(bytes: Uint8Array, start: number, size: number): number {
    return fs.writeSync(this.#fd as number, bytes, start, size);
  }

  close(): void {
    if (this.#fd !== undefined) fs.closeSync(this.#fd);
    this.#fd = undefined;
  }
}
