import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from './temp-dir.js';

/** A new self-signed certificate for loopback, made with openssl. `path` is its PEM file. Call it inside a test. */
export function loopbackCertificate(): { key: string; cert: string; path: string } {
  const cwd = tempDir();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -keyout key.pem -out cert.pem';
  const names = '-subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1';
  execFileSync('openssl', `${request} ${names}`.split(' '), { cwd, stdio: 'pipe' });
  const path = join(cwd, 'cert.pem');
  return { key: readFileSync(join(cwd, 'key.pem'), 'utf8'), cert: readFileSync(path, 'utf8'), path };
}
