/** The built-in kind of a value, such as `Map`. Unlike `instanceof`, it holds across realms. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether a captured value is an object with keys. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether a value is an error of any realm. It never throws. */
export function isError(value: unknown): value is Error {
  try {
    if (value instanceof Error) return true;
    if (!isRecord(value) || Object.getPrototypeOf(value) === Object.prototype) return false;
    return kindOf(value) === 'Error' || (typeof value.stack === 'string' && typeof value.message === 'string');
  } catch {
    return false;
  }
}

/** What went wrong, in a few words, whatever was thrown. It never throws. */
export function reasonOf(thrown: unknown): string {
  try {
    return String(isError(thrown) ? thrown.message : thrown).slice(0, 1000);
  } catch {
    return 'unknown';
  }
}

/** Sets a key as an ordinary own property, which assignment does not do for `__proto__`. */
export function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** A few words for bytes, streams, requests and the like, whose insides are huge, and often secret. */
export function summaryOf(value: object, kind: string): string | undefined {
  const fields = value as Record<string, unknown>;
  const name = value.constructor?.name || kind;
  if (ArrayBuffer.isView(value) || /^(?:(?:Shared)?ArrayBuffer|Blob|File)$/.test(kind)) {
    return `[${name}: ${Number(fields.byteLength ?? fields.size)} bytes]`;
  }
  const isStream = typeof fields.pipe === 'function' && typeof fields.on === 'function';
  if (!isStream && !/^(?:Request|Response|\w+Stream|Promise|Weak\w+|\w*Generator)$/.test(kind)) return undefined;
  const target = fields.url ?? fields.path;
  const path = typeof target === 'string' && target.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
  const facts = [name, fields.method, path, fields.statusCode ?? fields.status];
  return `[${facts.filter((fact) => fact && (typeof fact === 'string' || typeof fact === 'number')).join(' ')}]`;
}
