/** An error as an entry holds it. Its own fields, such as `code`, sit beside these. */
export interface CapturedError {
  readonly type: string;
  readonly message: string;
  readonly stack?: string;
  /** Another captured error, or whatever else was given as the cause. */
  readonly cause?: unknown;
  readonly errors?: readonly unknown[];
  readonly [field: string]: unknown;
}
