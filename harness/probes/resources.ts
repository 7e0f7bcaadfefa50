import type { Probe } from './probe.ts'

export const resourcesProbe: Probe = { check: 'bounded-resources', start: () => ({ async finish() {} }) }
