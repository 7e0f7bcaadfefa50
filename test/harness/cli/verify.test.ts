import { describe, expect, it } from 'vitest'
import { scratch } from '../../scratch.ts'
import { FOUR, genesisFile, headerChain, V } from '../verify/sealed-headers.ts'
import { verifyQbft } from '../verify/verify-command.ts'

const fileOf = (json) => scratch({ 'genesis.json': JSON.stringify(json) })('genesis.json')

describe('chainquake verify qbft', () => {
  it('prints a line a header, and exits 0', async () => {
    const headers = headerChain([{ round: 1, vote: { add: V[4] } }])
    const { status, output } = await verifyQbft(headers)
    expect(status).toBe(0)
    expect(output.split('\n')).toEqual([
      `✓ block 0  ${headers[0].hash}  genesis`,
      expect.stringMatching(`^✓ block 1  ${headers[1].hash}  round 1  by .*  4 seals, quorum 3  votes to add ${V[4]}$`),
      'pass: 2 headers verified',
    ])
  })

  it('prints only the faults of a long range, and exits 1', async () => {
    const steps = Array.from({ length: 60 }, (_, index) => (index === 41 ? { signers: [V[0]] } : {}))
    const { status, output } = await verifyQbft(headerChain(steps))
    expect(status).toBe(1)
    expect(output.split('\n')).toEqual([
      expect.stringMatching(/^✗ block 42 /),
      '    has valid seals of 1 of 4 validators, and a quorum is 3',
      'fail: 1 of 61 headers refused',
    ])
  })

  it('exits 3 on contract mode until it is given the validators, and on an empty array', async () => {
    const headers = headerChain([{ validators: [] }])
    expect(await verifyQbft(headers)).toEqual({
      status: 3,
      output: expect.stringMatching(/\? block 1 .*\n.*--validators/),
    })
    const shouted = FOUR.map((address) => `0x${address.slice(2).toUpperCase()}`)
    expect((await verifyQbft(headers, '--validators', shouted.join(', '))).status).toBe(0)
    expect(await verifyQbft([])).toEqual({ status: 3, output: 'inconclusive: there is nothing to verify' })
  })

  it('follows the transitions of a genesis, and prints JSON', async () => {
    const headers = headerChain([{}, { set: [V[5]] }])
    const genesis = fileOf(genesisFile({ transitions: [{ block: 2, validators: [V[5]] }] }))
    expect((await verifyQbft(headers)).status).toBe(1)
    const { status, output } = await verifyQbft(headers, '--genesis', genesis, '--json')
    expect([status, JSON.parse(output).items[2].facts.signers]).toEqual([0, [V[5]]])
  })

  it('names the file or the flag that is bad', async () => {
    const headers = headerChain([{}])
    const refused = (message) => ({ name: 'InputError', message: expect.stringMatching(message) })
    await expect(verifyQbft([1])).rejects.toMatchObject(refused(/input\.json: item 1/))
    await expect(verifyQbft(headers, '--validators', '0x12')).rejects.toMatchObject(refused('"0x12" is not an address'))
    const other = fileOf({ ...genesisFile(), config: { chainId: 1 } })
    await expect(verifyQbft(headers, '--genesis', other)).rejects.toMatchObject(
      refused(/genesis\.json: .*config\.qbft/),
    )
    const empty = fileOf({ ...genesisFile(), extraData: '0x' })
    await expect(verifyQbft(headers, '--genesis', empty)).rejects.toMatchObject(refused(/genesis\.json: .*extraData/))
  })
})
