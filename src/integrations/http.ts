import type { IncomingMessage, ServerResponse } from 'node:http';
import { LogLevel } from '../filters/level.js';
import { defaultManager } from '../logger/default-manager.js';
import type { LoggerManager } from '../logger/manager.js';
import { runInScope } from '../scopes/storage.js';
import { reasonOf } from '../values/kinds.js';
import { onRequestEnd } from './http/request-end.js';
import { parseTraceparent, pathOf, queryOf, requestIdOf } from './http/request-head.js';
import {
  emitInRequest,
  findRequestScope,
  openRequestScope,
  type RequestScope,
  runInRequest,
} from './http/request-scope.js';

/** How a request ended. */
export interface RequestOutcome {
  readonly method: string;
  readonly path: string;
  /** 499 when the request was aborted before it had a status. */
  readonly status: number;
  /** Milliseconds. */
  readonly elapsed: number;
  readonly aborted: boolean;
}

export interface RequestLoggingOptions {
  /** Default: the default manager. */
  readonly manager?: LoggerManager | undefined;
  /** Of the final entry. Default `Http`. */
  readonly category?: string | undefined;
  /** The header that may bring a request id, or `false` to always make one. Default `x-request-id`. */
  readonly requestIdHeader?: string | false | undefined;
  /** Adds the query's parameters to the final entry as `Query`, redacted by name. Default false. */
  readonly includeQuery?: boolean | undefined;
  /** The final entry's level: `LogLevel.None` for no entry, undefined for the level that its status gives. */
  readonly level?: ((outcome: RequestOutcome) => LogLevel | undefined) | undefined;
}

/** Middleware for node:http, Express and Connect. It returns what `next` returns. */
export type RequestLogger = <R>(request: IncomingMessage, response: ServerResponse, next: () => R) => R;

/** What `fastify.register` takes. Fastify's own types are not named, so that they need not be installed. */
export type FastifyRequestLogger = (fastify: object, options: object, done: () => void) => void;

interface Raw<T> {
  readonly raw: T;
}

interface FastifyHooks {
  addHook(
    name: 'onRequest',
    hook: (request: Raw<IncomingMessage>, reply: Raw<ServerResponse>, done: () => void) => void,
  ): unknown;
  addHook(
    name: 'onError',
    hook: (request: Raw<object>, reply: unknown, error: unknown, done: () => void) => void,
  ): unknown;
}

// nginx's code for a client that left, which dashboards know.
const CLIENT_CLOSED_REQUEST = 499;

function checkOptions({ category, requestIdHeader: header, level }: RequestLoggingOptions): void {
  if (category !== undefined && typeof category !== 'string') throw new TypeError('category must be a string');
  if (level !== undefined && typeof level !== 'function') throw new TypeError('level must be a function');
  if (header !== undefined && header !== false && !(typeof header === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(header)))
    throw new TypeError('requestIdHeader must be the name of a header, or false');
}

/** Opens a scope with `RequestId` around each request, and writes one entry when the request ends. */
export function requestLogging(options: RequestLoggingOptions = {}): RequestLogger {
  if ('httpVersion' in options) throw new TypeError('requestLogging makes the middleware: use(requestLogging())');
  checkOptions(options);
  const { manager = defaultManager(), category = 'Http', requestIdHeader = 'x-request-id', includeQuery } = options;
  const idHeader = requestIdHeader && requestIdHeader.toLowerCase();
  const log = manager.getLogger(category);

  function levelOf(outcome: RequestOutcome): LogLevel {
    try {
      const chosen = options.level?.(outcome);
      if (chosen !== undefined) return chosen;
    } catch (error) {
      manager.report(error);
    }
    if (outcome.status >= 500) return LogLevel.Error;
    return outcome.status >= 400 || outcome.aborted ? LogLevel.Warning : LogLevel.Information;
  }

  function write(outcome: RequestOutcome, target: string, error: unknown): void {
    const level = levelOf(outcome);
    if (!log.isEnabled(level)) return;
    const { method, path, status, elapsed, aborted } = outcome;
    const template: string = aborted
      ? '{Method} {Path} aborted with {Status} after {Elapsed:F1} ms'
      : '{Method} {Path} answered {Status} in {Elapsed:F1} ms';
    const query = includeQuery && queryOf(target);
    const writer = query ? log.child({ Query: query }) : log;
    if (error === undefined) writer.log(level, template, method, path, status, elapsed);
    else writer.log(level, error, template, method, path, status, elapsed);
  }

  function begin(request: IncomingMessage & { originalUrl?: string }, response: ServerResponse): RequestScope {
    const started = performance.now();
    const { method = '', headers } = request;
    // A router strips its mount path from `url`.
    const target = request.originalUrl ?? request.url ?? '';
    const initial = { RequestId: requestIdOf(idHeader && headers[idHeader]) };
    const scope = openRequestScope(manager, category, request, initial, parseTraceparent(headers.traceparent));
    const announceEnd = scope.frame.content && manager.dispatcherOf(category).announce?.(scope.frame.content);
    emitInRequest(scope, request);
    emitInRequest(scope, response);
    onRequestEnd(request, response, (aborted) => {
      const status = aborted && !response.headersSent ? CLIENT_CLOSED_REQUEST : response.statusCode;
      const elapsed = Math.round((performance.now() - started) * 1000) / 1000;
      runInScope(scope.frame, () =>
        write({ method, path: pathOf(target), status, elapsed, aborted }, target, scope.error),
      );
      announceEnd?.();
    });
    return scope;
  }

  return (request, response, next) => {
    // Mounted twice, as by an app and its sub-app, it still gives one scope and one entry.
    let scope = findRequestScope(request);
    try {
      scope ??= begin(request, response);
    } catch (error) {
      manager.report(error);
    }
    return scope ? runInRequest(scope, next) : next();
  };
}

/** `requestLogging` as a Fastify plugin. The final entry also carries the error that a handler threw. */
export function fastifyRequestLogging(options?: RequestLoggingOptions): FastifyRequestLogger {
  if (options && 'addHook' in options)
    throw new TypeError('fastifyRequestLogging makes the plugin: register(fastifyRequestLogging())');
  const logRequest = requestLogging(options);
  const plugin: FastifyRequestLogger = (fastify, _options, registered) => {
    const hooks = fastify as FastifyHooks;
    hooks.addHook('onRequest', (request, reply, done) => logRequest(request.raw, reply.raw, done));
    hooks.addHook('onError', (request, _reply, error, done) => {
      setRequestError(error, request);
      done();
    });
    registered();
  };
  // Without `skip-override`, Fastify would keep the hooks to the plugin's own routes, of which there are none.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'logloom',
  });
}

/** Node's request, which Express and Connect also use, or Fastify's. */
export type AnyRequest = IncomingMessage | { readonly raw: object };

function scopeOf(request: AnyRequest | undefined): RequestScope | undefined {
  const raw = (request as Partial<Raw<object>> | undefined)?.raw;
  return findRequestScope(request) ?? (raw && findRequestScope(raw));
}

/**
 * Adds properties to the current request's scope: its later entries carry them, the final one too. Pass the request
 * where async context may be lost. Returns false, having done nothing, when there is no such request.
 */
export function addRequestProperties(properties: object, request?: AnyRequest): boolean {
  const scope = scopeOf(request);
  scope?.add(properties);
  return scope !== undefined;
}

/** Makes the final entry carry this error. Call it before the response ends. Returns false outside a request. */
export function setRequestError(error: unknown, request?: AnyRequest): boolean {
  const scope = scopeOf(request);
  // In a log call, text in the error's place would be taken for the template.
  if (scope) scope.error = typeof error === 'object' || error === undefined ? error : new Error(reasonOf(error));
  return scope !== undefined;
}
