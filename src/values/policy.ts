/** Where capture stops. What is cut is marked `…[truncated]` in place. */
export interface Limits {
  /** Levels of nesting in one value. Default 16. */
  readonly depth?: number | undefined;
  /** Items of one array, set, map or object. Default 1,000. */
  readonly items?: number | undefined;
  /** Characters of one string. Default 262,144. */
  readonly stringLength?: number | undefined;
  /** Bytes of JSON that one entry's template, message and values may take. Default 1 MiB. */
  readonly entrySize?: number | undefined;
}

export const REDACTED = '[redacted]';

const SECRET_NAMES =
  'password secret clientSecret authorization proxyAuthorization cookie setCookie apiKey xApiKey accessToken refreshToken privateKey connectionString';

/** The most arguments that a call can have and still skip the size accounting. */
export const FEW_ARGUMENTS = 16;

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

/** The limits and secret names in force. A new setting makes a new policy, so caches can be keyed on it. */
export class CapturePolicy {
  readonly depth: number;
  readonly items: number;
  readonly stringLength: number;
  readonly entrySize: number;
  /** `FEW_ARGUMENTS` strings this short fit an entry, even when each is written twice at six bytes a character. */
  readonly shortString: number;
  readonly #secrets: ReadonlySet<string>;
  readonly #verdicts = new Map<string, boolean>();
  #assignment: RegExp | undefined;

  constructor(limits: Limits = {}, redact: boolean | readonly string[] = true) {
    this.depth = limits.depth ?? 16;
    this.items = limits.items ?? 1000;
    this.stringLength = limits.stringLength ?? 2 ** 18;
    this.entrySize = limits.entrySize ?? 2 ** 20;
    this.shortString = Math.min(this.stringLength, this.entrySize / (FEW_ARGUMENTS * 24));
    const names = redact ? SECRET_NAMES.split(' ').concat(redact === true ? [] : redact) : [];
    this.#secrets = new Set(names.map(fold).filter(Boolean));
  }

  /** Whether the value under this name is hidden. Of `a.b` or `a[b]`, the whole and the last part both count. */
  isSecret(name: string): boolean {
    let verdict = this.#verdicts.get(name);
    if (verdict === undefined) {
      const folded = fold(name.slice(-256));
      verdict = this.#secrets.has(folded) || this.#secrets.has(folded.split(/[.[\]]/).findLast(Boolean) ?? '');
      if (this.#verdicts.size > 4096) this.#verdicts.clear();
      if (name.length < 256) this.#verdicts.set(name, verdict);
    }
    return verdict;
  }

  /** Hides secrets inside a URL, a header block or a request body: `//user:pass@`, `name=value`, `name: value`. */
  scrub(text: string): string {
    if (this.#secrets.size === 0 || !/[:=]/.test(text)) return text;
    const spell = (name: string): string =>
      Array.from(name, (char) => char.replace(/[$()*+./?[-^{-}]/, '\\$&')).join('[-_]?');
    this.#assignment ??= new RegExp(
      `((?:\\b|%5b)(?:${Array.from(this.#secrets, spell).join('|')})(?:[[\\]]|%5[bd]){0,3}"? ?[:=] ?)(?:"(?:[^"\\\\]|\\\\.)*"?|[^\\r\\n&]*)`,
      'gi',
    );
    return text.replace(/(\/\/[^\s/:@]*:)[^\s/@]+@/g, `$1${REDACTED}@`).replace(this.#assignment, `$1${REDACTED}`);
  }
}
