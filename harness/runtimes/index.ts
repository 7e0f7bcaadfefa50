import type { Capability, Runtime } from './runtime.ts'

/** Each runtime's code loads only when a run asks for it. */
export const RUNTIMES: Record<string, { capabilities: readonly Capability[]; load(): Promise<Runtime> }> = {
  sim: {
    capabilities: ['drop', 'diskFault'],
    load: async () => (await import('./sim/runtime.ts')).simRuntime,
  },
}
