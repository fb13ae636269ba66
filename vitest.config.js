import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The fault tests take longest, and would leave a core idle if they came last. */
class FaultsFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(moduleId.includes('/test/faults/'));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'e2e' ? 'test/e2e/*.e2e.ts' : 'test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Tests wait for processes, disks and leases, so one more than the cores keeps those busy.
    maxWorkers: availableParallelism() + (mode === 'e2e' ? 0 : 1),
    // Loading the sources afresh for each file is slow, and they keep no state.
    isolate: false,
    restoreMocks: true,
    sequence: { sequencer: FaultsFirst },
    // Many tests start real processes, which a busy machine makes slow.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
