import type { Probe } from './probe.ts'

export const servedChainProbe: Probe = { check: 'rpc-consistency', start: () => ({ async finish() {} }) }
