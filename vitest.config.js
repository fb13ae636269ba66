import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'e2e' ? 'test/e2e/*.e2e.ts' : 'test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // The default leaves a core idle, which on two cores is half.
    maxWorkers: '100%',
    // Many tests start real processes, which a busy machine makes slow.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
