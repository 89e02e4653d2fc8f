import { type ParseArgsConfig, parseArgs } from 'node:util';
import { reasonOf } from '../values/kinds.js';

/** One subcommand. A `UsageError` ends the process with 2, and any other error with 1, each as one line on stderr. */
export interface Command {
  /** Its line in `logloom --help`. */
  readonly summary: string;
  /** What `logloom NAME --help` prints. */
  readonly help: string;
  /** It may set `process.exitCode`. */
  run(args: string[]): void | Promise<void>;
}

/** The command line is wrong. */
export class UsageError extends Error {}

type Flags = NonNullable<ParseArgsConfig['options']>;

export function parseFlags<const T extends Flags>(
  args: string[],
  options: T,
): ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(reasonOf(error).split(/\. |\n/)[0]);
  }
}
