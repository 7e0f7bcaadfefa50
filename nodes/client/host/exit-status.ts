export const EXIT_STATUS = { stopped: 0, failed: 1, badInput: 2 } as const
