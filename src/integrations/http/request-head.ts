// What is read from a request's line and headers. All of it comes from the client, so all of it is checked and bounded.

const MOST_PATH_CHARACTERS = 2048;

/** The ids in a W3C `traceparent` header, or nothing when it is not valid. */
export function parseTraceparent(header: unknown): { traceId: string; spanId: string } | undefined {
  // Node joins a repeated header with commas, and the standard gives two of them no meaning.
  if (typeof header !== 'string' || header.includes(',')) return undefined;
  const match = /^[ \t]*([\da-f]{2})-([\da-f]{32})-([\da-f]{16})-[\da-f]{2}(?:(-)|[ \t]*$)/.exec(header);
  if (!match) return undefined;
  const [, version, traceId = '', spanId = '', more] = match;
  // A later version may add fields; version 00 has exactly four.
  if (version === 'ff' || (version === '00' && more)) return undefined;
  return /^0+$/.test(traceId) || /^0+$/.test(spanId) ? undefined : { traceId, spanId };
}

/** The client's request id if it is short and plain, or else a new one. */
export function requestIdOf(header: unknown): string {
  return typeof header === 'string' && /^[\w.:/+=@|-]{1,128}$/.test(header) ? header : crypto.randomUUID();
}

/** The path alone. A target in absolute form loses its scheme, credentials and host. */
export function pathOf(target: string): string {
  const path = target.replace(/[?#].*/s, '').replace(/^[a-z][a-z\d+.-]*:\/\/[^/]*/i, '') || '/';
  return path.length > MOST_PATH_CHARACTERS ? `${path.slice(0, MOST_PATH_CHARACTERS)}…` : path;
}

/** The query's parameters by name, so that redaction sees them. A repeated name gives an array. */
export function queryOf(target: string): Record<string, string | string[]> | undefined {
  const query = new Map<string, string | string[]>();
  for (const [name, value] of new URLSearchParams(/^[^?#]*(\?[^#]*)/.exec(target)?.[1])) {
    const earlier = query.get(name);
    if (Array.isArray(earlier)) earlier.push(value);
    else query.set(name, earlier === undefined ? value : [earlier, value]);
  }
  return query.size > 0 ? Object.fromEntries(query) : undefined;
}
