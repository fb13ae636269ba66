import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'e2e' ? 'test/e2e/*.e2e.ts' : 'test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Many tests start real processes, which a busy machine makes slow.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
