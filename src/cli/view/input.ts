import { createReadStream } from 'node:fs';
import { LineSplitter } from './line-splitter.js';

/** Where the lines of all inputs go. */
export interface Viewer {
  /** Settles when the output has taken them. */
  show(input: string, lines: readonly string[]): Promise<void>;
  /** A remark that does not change the exit code. */
  note(input: string, text: string): void;
  /** The input could not be read, or not to its end. */
  fail(input: string, error: unknown): void;
}

export const STANDARD_INPUT = '-';

/** Deflate shrinks by 1,000 at most, which bounds what one step unpacks to. */
const GZIP_STEP = 8192;

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

export function splitterFor(input: string, viewer: Viewer): LineSplitter {
  return new LineSplitter(() => viewer.note(input, 'some bytes are not UTF-8, and show as \ufffd'));
}

/** Fed by hand, since a piped stream throws away what it has unpacked when it meets the damage. */
async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = process.getBuiltinModule('node:zlib').createGunzip();
  const ready: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};
  stream.on('data', (bytes: Buffer) => ready.push(bytes));
  stream.on('error', (error) => (failure = error));
  stream.on('close', () => wake());
  const step = (bytes?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (stream.destroyed) resolve();
      else if (bytes) stream.write(bytes, () => resolve());
      else stream.end();
    });
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length && !failure; at += GZIP_STEP) {
      await step(chunk.subarray(at, at + GZIP_STEP));
      yield* ready.splice(0);
    }
    if (failure) break;
  }
  await step();
  yield* ready;
  if (failure)
    throw new Error(
      `the gzip data ${failure.code === 'Z_BUF_ERROR' ? 'ends early' : `is damaged (${failure.message})`}`,
    );
}

async function* unpacked(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 2) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  yield* isGzip(head) ? gunzip(whole()) : whole();
}

/** Shows a file or standard input to its end. What comes before a fault is shown too. */
export async function showInput(input: string, viewer: Viewer): Promise<void> {
  const splitter = splitterFor(input, viewer);
  try {
    const source = input === STANDARD_INPUT ? process.stdin : createReadStream(input);
    for await (const bytes of unpacked(source)) await viewer.show(input, splitter.push(bytes));
    await viewer.show(input, splitter.end());
  } catch (error) {
    await viewer.show(input, splitter.end());
    viewer.fail(input, error);
  }
}
