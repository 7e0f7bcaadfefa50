import type { Capability, Runtime } from './runtime.ts'

interface RuntimeEntry {
  capabilities: readonly Capability[]
  /** Its time is real, so runs side by side slow each other down, and what it starts has to be cleaned up. */
  isLive: boolean
  runsImages?: boolean
  load(): Promise<Runtime>
}

/** Each runtime's code loads only when a run asks for it. */
export const RUNTIMES: Record<string, RuntimeEntry> = {
  sim: {
    capabilities: ['drop', 'diskFault'],
    isLive: false,
    load: async () => (await import('./sim/runtime.ts')).simRuntime,
  },
  process: {
    capabilities: [],
    isLive: true,
    load: async () => (await import('./process/runtime.ts')).processRuntime,
  },
  docker: {
    capabilities: ['limit'],
    isLive: true,
    runsImages: true,
    load: async () => (await import('./docker/runtime.ts')).dockerRuntime,
  },
  swarm: {
    capabilities: ['limit', 'hosts'],
    isLive: true,
    runsImages: true,
    load: async () => (await import('./swarm/runtime.ts')).swarmRuntime,
  },
}
