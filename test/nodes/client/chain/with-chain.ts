import { expect } from 'vitest'
import { createTestWorld } from '../test-host.ts'
import { openTestChain, plainRules, testGenesis } from './test-chain.ts'

/** Runs `body` on a new chain while time passes. `rules` change some of the plain ones; the rest shape the genesis. */
export async function withChain({ rules, ...overrides }, body) {
  const world = createTestWorld()
  const open = (name, options) =>
    openTestChain(world.host(name), testGenesis(overrides), { rules: { ...plainRules, ...rules }, ...options })
  await world.drive(async () => body(await open('node'), { world, open }))
  expect(world.errors).toEqual([])
}
