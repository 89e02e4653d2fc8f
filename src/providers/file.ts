import { resolve } from 'node:path';
import { text } from '../config/readers.js';
import type { Section } from '../config/section.js';
import { AppendFile } from '../delivery/append-file.js';
import { LineOutput } from '../delivery/line-output.js';
import { readFormatSettings } from '../formats/format-settings.js';
import { createFormat, type FormatOptions } from '../formats/formatter.js';
import type { ILoggerProvider } from '../logger/provider.js';

export interface FileProviderOptions extends FormatOptions {
  /** Default `File`. */
  readonly alias?: string | undefined;
  readonly path: string;
}

export function readFileSettings(section: Section, directory: string): FileProviderOptions | undefined {
  const { path } = section.read({ path: text });
  return path ? { ...readFormatSettings(section), path: resolve(directory, path.trim()) } : undefined;
}

/** Appends to a file, by default as `json`. */
export function fileProvider(options: FileProviderOptions): ILoggerProvider {
  if (typeof options?.path !== 'string' || options.path === '') throw new TypeError('fileProvider needs a path');
  const format = createFormat({ colorBehavior: 'Disabled', ...options }, false);
  const output = new LineOutput(new AppendFile(resolve(options.path)), format, false);
  return {
    alias: options.alias ?? 'File',
    lazyEntries: true,
    start(host) {
      output.report = (error) => host.report(error);
    },
    createWriter(category) {
      const encode = format(category);
      return { write: (entry) => output.write(entry, encode) };
    },
    flush: () => output.drain(),
    close: () => output.close(),
    stats: () => output.stats(),
  };
}
