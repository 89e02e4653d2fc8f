export interface Azurite {
  readonly account: string;
  readonly key: string;
  /** `http://127.0.0.1:PORT/ACCOUNT` */
  readonly endpoint: string;
  readonly connectionString: string;
  stop(this: void): Promise<void>;
}

export function startAzurite(service: 'table' | 'blob'): Promise<Azurite>;
