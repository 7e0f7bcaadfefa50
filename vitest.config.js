import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    // A guard against hangs only: no test judges speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // No test mocks a module, and loading the EVM anew for each file would dominate the run.
    isolate: false,
    projects: [
      {
        extends: true,
        test: {
          name: 'fast',
          include: ['{test,examples}/**/*.test.ts'],
          exclude: ['test/live/**', 'test/cluster/**', 'test/install/**'],
          maxWorkers: '100%',
          setupFiles: ['test/tune-v8.ts'],
        },
      },
      { extends: true, test: { name: 'bench', include: ['test/bench/*.measure.ts'], sequence: { groupOrder: 2 } } },
      // Whole networks in real time. One file at a time, since they need every core.
      {
        extends: true,
        test: {
          name: 'live',
          include: ['test/live/**/*.test.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          name: 'cluster',
          include: ['test/cluster/*.test.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 3 },
        },
      },
      {
        extends: true,
        test: {
          name: 'install',
          include: ['test/install/*.test.ts'],
          globalSetup: 'test/install/set-up.js',
          fileParallelism: false,
          sequence: { groupOrder: 4 },
        },
      },
    ],
  },
})
