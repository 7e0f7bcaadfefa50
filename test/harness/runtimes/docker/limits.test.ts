import { expect, it } from 'vitest'
import { resourceChange } from '../../../../harness/runtimes/docker/limits.ts'

const engine = { memoryBytes: 8e9, canLimit: { cpus: true, memory: true } }

it('tells the engine only what changes', () => {
  expect(resourceChange(engine, {}, {})).toEqual({})
  expect(resourceChange(engine, { memoryBytes: 1e8 }, { memoryBytes: 1e8, cpus: 0.01 })).toEqual({
    CpuPeriod: 100_000,
    CpuQuota: 1000,
  })
  expect(resourceChange(engine, { cpus: 1, memoryBytes: 1e8 }, { cpus: 1 })).toEqual({ Memory: 8e9, MemorySwap: 8e9 })
})

it('refuses a limit that the engine would ignore', () => {
  const rootless = { ...engine, canLimit: { cpus: false, memory: false } }
  expect(resourceChange(rootless, {}, {})).toEqual({})
  expect(() => resourceChange(rootless, {}, { cpus: 1 })).toThrow('this Docker engine cannot limit CPU')
  expect(() => resourceChange(rootless, {}, { memoryBytes: 1e8 })).toThrow('this Docker engine cannot limit memory')
})
