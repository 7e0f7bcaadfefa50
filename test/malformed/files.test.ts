import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { beforeAll, expect, it } from 'vitest'
import { parse } from 'yaml'
import { InputError } from '../../base/errors.ts'
import { genesisToJson, parseGenesis } from '../../base/genesis-json.ts'
import { fromHex, toHex } from '../../base/hex.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { shippedScenarios } from '../../harness/suite/find-scenarios.ts'
import { readBlock } from '../../harness/verify/block-input.ts'
import { readExtraData } from '../../harness/verify/qbft-header.ts'
import { verifyWitness } from '../../harness/verify/verify-witness.ts'
import { DecodeError } from '../../nodes/client/chain/errors.ts'
import { decodeExtraData } from '../../nodes/client/qbft/extra-data.ts'
import { simulate } from '../simulate.ts'
import { damagedBytes, damagedJson, damagedSequence } from './damage.ts'

/** Each input is read, or refused with this kind of error. Some have to be refused, or the damage has missed. */
async function readsOrRefuses(inputs, read, { error = InputError, numRuns = 300 } = {}) {
  let refusals = 0
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await read(input)
    } catch (thrown) {
      if (!(thrown instanceof error)) throw thrown
      refusals++
    }
  })
  await fc.assert(property, { seed: 1, numRuns })
  expect(refusals).toBeGreaterThan(numRuns / 10)
}

const texts = shippedScenarios().map(({ file }) => readFileSync(file, 'utf8'))
let genesis
let entry

beforeAll(async () => {
  const { history } = await simulate({ steps: [{ load: { kind: 'mixed', tps: 100, count: 8 } }] })
  genesis = history.genesis
  entry = history.all('block').findLast(({ block }) => block.transactions.length > 0)
})

it('a scenario with a damaged value', () =>
  readsOrRefuses(
    fc.constantFrom(...texts).chain((text) => damagedJson(parse(text))),
    (data) => parseScenario(JSON.stringify(data) ?? ''),
  ))

it('a scenario with damaged text', () => {
  const pieces = fc.string({ unit: fc.constantFrom(...'{}[]:,-&*!|>"\'#%@ \t\n\0\ufeff0x'), maxLength: 3 })
  return readsOrRefuses(
    fc.constantFrom(...texts).chain((text) => damagedSequence(text, pieces)),
    (characters) => parseScenario(characters.join('')),
  )
})

it('a genesis', () => {
  const { alloc, ...json } = JSON.parse(JSON.stringify(genesisToJson(genesis)))
  return readsOrRefuses(
    damagedJson({ ...json, alloc: Object.fromEntries(Object.entries(alloc).slice(0, 2)) }),
    parseGenesis,
  )
})

it('extraData, in the client and in the oracle', async () => {
  const damaged = damagedBytes(fromHex(entry.block.extraData)).map(toHex)
  await readsOrRefuses(damaged, decodeExtraData, { error: DecodeError })
  await readsOrRefuses(damaged, readExtraData)
})

it('a block', () => readsOrRefuses(damagedJson(entry.block), (block) => readBlock(block, genesis)))

it('a witness', () => {
  const { block, witness } = entry
  const ofItem = (key) =>
    fc.nat(witness[key].length - 1).chain((index) =>
      damagedBytes(fromHex(witness[key][index])).map((bytes) => ({
        ...witness,
        [key]: witness[key].with(index, toHex(bytes)),
      })),
    )
  const witnesses = fc.oneof(damagedJson(witness), ofItem('state'), ofItem('headers'))
  return readsOrRefuses(witnesses, (damaged) => verifyWitness({ block, witness: damaged, genesis }), { numRuns: 120 })
})
