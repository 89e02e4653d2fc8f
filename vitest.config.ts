import { defineConfig } from 'vitest/config';

// Tests that download packages or need a browser run apart: `npm run test:install` and `npm run test:runtimes`.
const apart: Record<string, string> = {
  install: 'test/**/*.install.test.ts',
  runtimes: 'test/runtimes/**/*.test.ts',
};

export default defineConfig(({ mode }) => ({
  test: {
    include: [apart[mode] ?? 'test/**/*.test.ts'],
    exclude: apart[mode] ? [] : Object.values(apart),
    globalSetup: 'test/support/global-setup.ts',
    // Many tests start real processes, and a busy machine must not fail them.
    testTimeout: apart[mode] ? 600_000 : 120_000,
    hookTimeout: apart[mode] ? 600_000 : 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
}));
