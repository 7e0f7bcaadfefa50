import { expect, it } from 'vitest'
import { encodeGenesisExtraData } from '../../harness/verify/qbft-header.ts'
import { verifyQbft } from '../harness/verify/verify-command.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const vector = (folder, name) => readVector('qbft', folder, `${name}.json`)

async function findings(input, ...flags) {
  const { status, output } = await verifyQbft(input, '--json', ...flags)
  const { items } = JSON.parse(output)
  return { status, facts: items.map((item) => item.facts), faults: items.flatMap((item) => item.faults).join('\n') }
}

describeWithVectors('verify qbft on the header vectors', () => {
  function header(name) {
    const [file, key] = name.split('#')
    const content = key ? vector('headers', file)[key] : vector('headers', file)
    return content.headerRlp ?? content
  }
  const besu = (key) => header(`besu-25.4-blocks-27-28#${key}`)

  it.each(Object.entries(vector('headers', 'expected')))('decodes and judges %s', async (name, expected) => {
    const { blockHash, sealsValid, ...fields } = expected
    const { facts, faults } = await findings([header(name)])
    expect(facts[0]).toEqual({ ...fields, hash: blockHash, number: undefined })
    expect(!faults.includes('seal')).toBe(sealsValid)
  })

  it.each(['round1-7528', 'rpc-block-58866', 'besu-26.4-block-34'])('passes the file %s as it is', async (name) => {
    expect((await findings(vector('headers', name))).status).toBe(0)
  })

  it('passes blocks 27 and 28, by their genesis too', async () => {
    const blocks = [besu('updateHeight11'), besu('updateHeight12')]
    const genesis = vectorPath('qbft', 'genesis', 'cancun-zero-base-fee.json')
    expect([await findings(blocks), await findings(blocks, '--genesis', genesis)]).toMatchObject([
      { status: 0 },
      { status: 0 },
    ])
  })

  it.each([
    ['lowQuorumHeight12', 'updateHeight11', 'valid seals of 2 of 4'],
    ['conflictingHeight12', 'updateHeight11', 'names the parent'],
    ['lowOverlapHeight13', 'updateHeight12', 'has a validator list that wrongly has'],
  ])('refuses %s after %s', async (child, parent, fault) => {
    expect(await findings([besu(parent), besu(child)])).toMatchObject({
      status: 1,
      faults: expect.stringContaining(fault),
    })
  })
})

describeWithVectors('verify qbft on the extraData vectors', () => {
  const { validators, qbft, ibft2 } = vector('extra-data', 'besu-genesis-extra-data')

  it("reads and writes Besu's genesis value", async () => {
    expect(encodeGenesisExtraData(validators)).toBe(qbft)
    expect(await findings({ extraData: qbft })).toMatchObject({
      status: 0,
      facts: [{ validators, round: 0, seals: [] }],
    })
  })

  it('refuses IBFT 2.0 by name', async () => {
    expect(await findings({ extraData: ibft2 })).toMatchObject({
      status: 1,
      faults: expect.stringContaining('IBFT 2.0'),
    })
  })

  it.each(Object.entries(vector('extra-data', 'bft_extra_data.obsolete')))(
    'refuses the obsolete %s',
    async (_, { rlp }) => {
      expect(await findings({ extraData: rlp })).toMatchObject({
        status: 1,
        faults: expect.stringContaining('obsolete'),
      })
    },
  )

  it.each(Object.entries(vector('genesis', 'expected')))('lists the validators of %s', async (name, expected) => {
    const { facts } = await findings({ extraData: vector('genesis', name).extraData })
    expect(facts[0].validators).toEqual(expected.extraDataValidators)
  })
})

describeWithVectors('verify qbft on the message vectors', () => {
  it.each(Object.entries(vector('messages', 'goquorum-live')))(
    "recovers the author of GoQuorum's %s",
    async (kind, live) => {
      const author = live.signer.toLowerCase()
      const { status, output } = await verifyQbft([live])
      expect(status).toBe(0)
      expect(output).toMatch(
        new RegExp(`^✓ ${kind}  height ${live.sequence}  round ${live.round}  digest 0x\\w{64}  author ${author}\n`),
      )
    },
  )

  it.each(Object.entries(vector('messages', 'messages')))('reads the layout of %s', async (_, { message, rlp }) => {
    const { signedProposal, signedRoundChange, roundChanges = [], prepares = [] } = message
    const payload =
      message.unsignedPrepare ??
      message.unsignedCommit ??
      signedProposal?.unsignedProposal ??
      signedRoundChange.unsignedRoundChange
    const { status, facts, faults } = await findings([{ kind: message.type, rlp }])
    // These show the layout only: the commit's seal and its signature do not recover to one address.
    const isCommit = message.type === 'commit'
    expect([status, faults]).toEqual(isCommit ? [1, expect.stringMatching(/^has a seal of/)] : [0, ''])
    expect(facts[0]).toMatchObject({ height: payload.sequence, round: payload.round })
    if (!signedProposal) expect(facts[0].digest).toBe(payload.digest ?? payload.preparedValue)
    expect((facts[0].justification ?? []).map(({ kind, digest }) => [kind, digest])).toEqual([
      ...roundChanges.map(({ unsignedRoundChange }) => ['round-change', unsignedRoundChange.preparedValue]),
      ...prepares.map(({ unsignedPrepare }) => ['prepare', unsignedPrepare.digest]),
    ])
  })
})
