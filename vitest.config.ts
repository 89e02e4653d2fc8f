import { defineConfig } from 'vitest/config';

// Tests named *.install.test.ts download packages, so they run apart: `npm run test:install`.
const installTests = 'test/**/*.install.test.ts';

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'install' ? [installTests] : ['test/**/*.test.ts'],
    exclude: mode === 'install' ? [] : [installTests],
    globalSetup: 'test/support/global-setup.ts',
    // Many tests start real processes, and a busy machine must not fail them.
    testTimeout: mode === 'install' ? 600_000 : 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
}));
