import { StringDecoder } from 'node:string_decoder';

/** In characters. A longer line comes out in pieces of about this size, so memory stays bounded and nothing is lost. */
export const LONGEST_LINE = 8 * 2 ** 20;

const NOTHING = Buffer.alloc(0);

interface Decoder {
  write(bytes: Buffer): string;
  end(): string;
}

/** By the byte-order mark, or by the zero byte that UTF-16 gives an ASCII character. */
function decoderFor(head: Buffer): Decoder {
  const start = head.toString('hex', 0, 4);
  if (/^(?:fffe0000|0000feff)/.test(start)) throw new Error('it is UTF-32; save it as UTF-8 or UTF-16');
  const isLittle = /^(?:fffe|(?!00)..00)/.test(start);
  if (!isLittle && !/^(?:feff|00(?!00)..)/.test(start)) return new StringDecoder('utf8');
  const decoder = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be');
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** A mark starts each of several joined files. Zeros fill the hole that a writer leaves in a truncated file. */
function tidy(line: string): string {
  const first = line.charCodeAt(0);
  const text = first === 0xfeff || first === 0 ? line.replace(/^[\0\ufeff]+/, '') : line;
  return text.endsWith('\r') ? text.slice(0, -1) : text;
}

/** Turns the bytes of one input, cut anywhere, into lines. */
export class LineSplitter {
  readonly #onBadBytes: () => void;
  #head: Buffer = NOTHING;
  #decoder: Decoder | undefined;
  #unfinished = '';
  #hasBadBytes = false;

  /** `onBadBytes` is called once, if the input is not text in an encoding that is known here. */
  constructor(onBadBytes: () => void) {
    this.#onBadBytes = onBadBytes;
  }

  /** The lines that these bytes complete. The bytes may be reused afterwards. */
  push(chunk: Buffer): string[] {
    let bytes = chunk;
    if (!this.#decoder) {
      bytes = this.#head = Buffer.concat([this.#head, chunk]);
      if (bytes.length < 2) return [];
      this.#head = NOTHING;
      this.#decoder = decoderFor(bytes);
    }
    const text = this.#decoder.write(bytes);
    // From the second character, since the first may be a real U+FFFD that began in the chunk before.
    if (!this.#hasBadBytes && this.#decoder instanceof StringDecoder && text.includes('\ufffd', 1)) {
      this.#hasBadBytes = !bytes.includes('\ufffd');
      if (this.#hasBadBytes) this.#onBadBytes();
    }
    const lines = text.split('\n');
    lines[0] = this.#unfinished + (lines[0] as string);
    this.#unfinished = (lines.at(-1) as string).length > LONGEST_LINE ? '' : (lines.pop() as string);
    return lines.map(tidy);
  }

  /** The last line, if it has no line break. */
  end(): string[] {
    const last = tidy(this.#unfinished + (this.#decoder?.end() ?? this.#head.toString()));
    return last === '' ? [] : [last];
  }
}
