import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { expect, it } from 'vitest'
import { toWord } from '../../../base/hex.ts'
import { loadScenarioFile, parseScenario } from '../../../harness/scenario/load.ts'
import { writeResolvedScenario } from '../../../harness/scenario/resolved-file.ts'
import { refusal, scratch } from '../../scratch.ts'
import { describeWithVectors, readVector, vectorPath } from '../../vectors.ts'

const ADDRESS = `0x${'00'.repeat(19)}ff`
const BALANCE = 123456789012345678901234567890n
const GENESIS = `{
  "config": { "chainId": 7, "londonBlock": 0, "qbft": { "blockperiodseconds": 2 } },
  "gasLimit": "0x1000000", "difficulty": "0x1", "alloc": { "${ADDRESS}": { "balance": ${BALANCE} } }
}`

function meaning({ name, description, network, steps, checks }) {
  const withoutLines = (list) =>
    list.map(({ args, text, children }) => ({ args, text, children: children.map(withoutLines) }))
  return { name, description, network, checks, steps: withoutLines(steps) }
}

it('loads again to the same scenario, with nothing from where it came', () => {
  const yaml = `
x-short: &short { blocks: 2 }
Description: |
  two
  lines
Network: { Genesis: ../chain/genesis.json, blockReward: ${BALANCE}, beneficiary: ${ADDRESS} }
steps:
  - wait: *short
  - partition: [[v0, v1, v2], [v3]]
  - Repeat: { Times: 2, steps: [heal, wait: { Blocks: 1 }] }
  - rpc: { method: m, params: [0x00, "12", 12, null, "a\\nb", { "on": "true" }] }
checks: { seals: off }`
  const from = scratch({ 'in/mine.yaml': yaml, 'chain/genesis.json': GENESIS })
  const original = loadScenarioFile(from('in/mine.yaml'))
  expect(original.network.genesis.alloc.get(ADDRESS).balance).toBe(BALANCE)
  rmSync(from('chain'), { recursive: true })

  const path = writeResolvedScenario(original, { folder: scratch()(), seed: 42 })
  const copy = loadScenarioFile(path)
  expect(meaning(copy)).toEqual(meaning(original))
  expect(copy.seed).toBe(42)
  expect(readFileSync(path, 'utf8')).toMatch(/^formatVersion: 1\nname: mine\n.*\n {2}- wait: { blocks: 2 }\n/s)
})

it('writes a large genesis no larger than it came', () => {
  const storage = Object.fromEntries(Array.from({ length: 10_000 }, (_, slot) => [toWord(slot), toWord(slot + 1)]))
  const genesis = GENESIS.replace('"balance"', `"storage": ${JSON.stringify(storage)}, "balance"`)
  const at = scratch({ 'mine.yaml': 'network: { genesis: big.json }\nsteps: []', 'big.json': genesis })
  writeResolvedScenario(loadScenarioFile(at('mine.yaml')), { folder: at(), seed: 1 })
  // The copy spells out a few defaults.
  expect(readFileSync(at('genesis.json')).length).toBeLessThan(genesis.length + 2000)
})

it('reads a genesis in YAML, and names a bad one with the line that asks for it', () => {
  const at = scratch({ 'a.json': GENESIS, 'b.yaml': GENESIS.replaceAll('"', ''), 'c.json': '{ "config": 5 }' })
  const load = (name) => parseScenario(`steps: []\nnetwork: { genesis: ${name} }`, { file: at('s.yaml') })
  expect(load('b.yaml').network).toEqual(load('a.json').network)
  expect(refusal(() => load('c.json'))).toContain(`${at('s.yaml')}:2:21: ${at('c.json')}: `)
})

describeWithVectors('the genesis of a real network', () => {
  it('survives the copy', () => {
    const names = readdirSync(vectorPath('qbft/genesis')).filter((name) => readVector('qbft/genesis', name).config)
    expect(names.length).toBeGreaterThan(5)
    for (const name of names) {
      const original = parseScenario(
        JSON.stringify({ network: { genesis: vectorPath('qbft/genesis', name) }, steps: [] }),
      )
      const copy = loadScenarioFile(writeResolvedScenario(original, { folder: scratch()(), seed: 1 }))
      expect(copy.network, name).toEqual(original.network)
    }
  })
})
