import { until } from '../bridge/outgoing.js';

/** The `logStream` of winston-daily-rotate-file: a front for the file of the moment. */
export interface RotatingStream {
  write(text: string, done: () => void): unknown;
  end(done: () => void): void;
  on(event: string, listener: (error?: unknown) => void): unknown;
}

export interface RotatingFile {
  flush(signal: AbortSignal): Promise<void>;
  end(): Promise<void>;
}

interface RotatingTransport {
  readonly logStream?: RotatingStream;
  on(event: string, listener: () => void): unknown;
}

/** That transport calls back, and says 'finish', before its files are written, and leaves their errors unheard. */
export function rotatingFile(transport: RotatingTransport, report: (error: unknown) => void): RotatingFile | undefined {
  const stream = transport.logStream;
  if (typeof stream?.write !== 'function' || typeof stream.end !== 'function') return undefined;
  let closingFiles = 0;
  let hasNews = false;
  let hasEnded = false;
  let written: Promise<void> | undefined;
  transport.on('logged', () => (hasNews = true));
  // It closes its file when its logger lets go of it.
  transport.on('unpipe', () => (hasEnded = true));
  stream.on('error', report);
  stream.on('rotate', () => closingFiles++);
  stream.on('close', () => (closingFiles = Math.max(0, closingFiles - 1)));
  const end = (): Promise<void> => {
    hasEnded = true;
    return new Promise((resolve) => stream.end(() => resolve()));
  };
  return {
    async flush(signal) {
      // Its second argument reaches the file's `write`, which calls back after all earlier writes.
      if (hasNews) written = hasEnded ? end() : new Promise((resolve) => stream.write('', () => resolve()));
      hasNews = false;
      await written;
      await until(() => closingFiles === 0, signal);
    },
    end,
  };
}
