import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // A guard against hangs only: no test judges speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // No test mocks a module, and loading the EVM anew for each file would dominate the run.
    isolate: false,
  },
})
