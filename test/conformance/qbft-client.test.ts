import { expect, it } from 'vitest'
import { parseGenesis } from '../../base/genesis-json.ts'
import { fromHex, toHex } from '../../base/hex.ts'
import { readJsonFile } from '../../base/text-file.ts'
import { blockToRlp } from '../../nodes/client/chain/block.ts'
import { DecodeError, InvalidBlockError } from '../../nodes/client/chain/errors.ts'
import { headerFromRlp, headerToRlp } from '../../nodes/client/chain/header.ts'
import { decodeRlp, encodeRlp } from '../../nodes/client/chain/rlp.ts'
import { signerOf } from '../../nodes/client/chain/signer.ts'
import { proposerOf, quorumOf } from '../../nodes/client/qbft/committee.ts'
import { decodeExtraData, encodeExtraData } from '../../nodes/client/qbft/extra-data.ts'
import { blockHashOf, digestOf, inRound } from '../../nodes/client/qbft/hashes.ts'
import { flawOf } from '../../nodes/client/qbft/justification.ts'
import { decodeMessage, encodeMessage } from '../../nodes/client/qbft/message-codec.ts'
import { checkSeals, createQbftRules } from '../../nodes/client/qbft/rules.ts'
import { createContractReader } from '../../nodes/client/qbft/validator-contract.ts'
import { openTestChain } from '../nodes/client/chain/test-chain.ts'
import { createTestWorld } from '../nodes/client/test-host.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const clock = { wallMs: () => Date.UTC(2030, 0, 1) }
const rlpHex = (item) => toHex(encodeRlp(item))

function headerNamed(name) {
  const [file, entry] = name.split('#')
  const json = readVector('qbft/headers', `${file}.json`)
  const { headerRlp } = entry ? json[entry] : json
  if (headerRlp) return headerFromRlp(decodeRlp(fromHex(headerRlp), name))
  const quantities = ['difficulty', 'gasLimit', 'gasUsed', 'timestamp'].map((field) => [field, BigInt(json[field])])
  return {
    ...json,
    ...Object.fromEntries(quantities),
    number: Number(json.number),
    ommersHash: json.sha3Uncles,
    coinbase: json.miner,
    baseFee: BigInt(json.baseFeePerGas),
  }
}

function sealsHold(header, extra) {
  try {
    checkSeals(header, extra, extra.validators, quorumOf(extra.validators.length))
    return true
  } catch (error) {
    expect(error).toBeInstanceOf(InvalidBlockError)
    return false
  }
}

/** With an epoch of one block, the parent's own list is the validator set. */
function checkChild(header, parent) {
  const rules = createQbftRules({ genesis: { header: parent, qbft: { epochLength: 1, transitions: [] } }, clock })
  return rules.checkHeader(header, { parent, chain: { header: () => parent }, sealing: 'sealed' })
}

describeWithVectors('QBFT headers in the client', () => {
  const ofChain = (entry) => headerNamed(`besu-25.4-blocks-27-28#${entry}`)

  it('gives each header its stated fields, hashes, signers and verdict', () => {
    const cases = Object.entries(readVector('qbft/headers/expected.json'))
    expect(cases).toHaveLength(8)
    for (const [name, expected] of cases) {
      const header = headerNamed(name)
      const extra = decodeExtraData(header.extraData)
      expect(encodeExtraData(extra), name).toBe(header.extraData)
      expect(
        {
          number: header.number,
          fieldCount: headerToRlp(header).length,
          parentHash: header.parentHash,
          coinbase: header.coinbase,
          timestamp: Number(header.timestamp),
          vanity: toHex(extra.vanity),
          validators: extra.validators,
          vote: extra.vote ?? null,
          round: extra.round,
          blockHash: blockHashOf(header),
          sealHash: digestOf(header),
          signers: extra.seals.map((seal) => signerOf(fromHex(digestOf(header)), seal)),
          quorum: quorumOf(extra.validators.length),
          sealsValid: sealsHold(header, extra),
        },
        name,
      ).toEqual(expected)
    }
  })

  it('gives the hashes and the unsealed bytes that the sources publish', () => {
    const { headerRlpWithoutSeals, sealHash } = readVector('qbft/headers/round1-7528.json')
    const header = headerNamed('round1-7528')
    expect(rlpHex(headerToRlp(inRound({ header }, 1).header))).toBe(headerRlpWithoutSeals)
    expect(digestOf(header)).toBe(sealHash)
    const served = headerNamed('rpc-block-58866')
    expect(blockHashOf(served)).toBe(served.hash)
  })

  it('takes block 28 as the child of 27, with the proposer wrapping round', async () => {
    const [parent, child] = [ofChain('updateHeight11'), ofChain('updateHeight12')]
    await checkChild(child, parent)
    expect(child.parentHash).toBe(blockHashOf(parent))
    expect(proposerOf(decodeExtraData(child.extraData).validators, parent.coinbase, 0)).toBe(child.coinbase)
  })

  it('refuses the three made-up headers', async () => {
    const [block27, block28] = [ofChain('updateHeight11'), ofChain('updateHeight12')]
    await expect(checkChild(ofChain('lowQuorumHeight12'), block27)).rejects.toThrow(/2 seals are too few/)
    await expect(checkChild(ofChain('lowOverlapHeight13'), block28)).rejects.toBeInstanceOf(InvalidBlockError)
    expect(ofChain('conflictingHeight12').parentHash).not.toBe(blockHashOf(block27))
  })
})

describeWithVectors('QBFT messages in the client', () => {
  const CODES = { proposal: 0x12, prepare: 0x13, commit: 0x14, roundChange: 0x15 }
  const signature = ({ signed }) => toHex(signed[1])
  const position = ({ height, round }) => ({ sequence: height, round })
  const prepareJson = (prepare) => ({
    unsignedPrepare: { ...position(prepare), digest: prepare.digest },
    signature: signature(prepare),
  })
  const claimJson = (claim) => ({
    unsignedRoundChange: {
      ...position(claim),
      preparedValue: claim.prepared?.digest ?? null,
      preparedRound: claim.prepared?.round ?? null,
    },
    signature: signature(claim),
  })
  const TO_JSON = {
    prepare: prepareJson,
    commit: (commit) => ({
      unsignedCommit: { ...position(commit), digest: commit.digest, commitSeal: toHex(commit.seal) },
      signature: signature(commit),
    }),
    roundChange: (roundChange) => ({
      signedRoundChange: claimJson(roundChange),
      block: roundChange.block ? rlpHex(blockToRlp(roundChange.block)) : null,
      prepares: roundChange.prepares.map(prepareJson),
    }),
    proposal: (proposal) => ({
      signedProposal: {
        unsignedProposal: { ...position(proposal), block: rlpHex(blockToRlp(proposal.block)) },
        signature: signature(proposal),
      },
      roundChanges: proposal.roundChanges.map(claimJson),
      prepares: proposal.prepares.map(prepareJson),
    }),
  }

  it('reads and writes the six reference messages', () => {
    const cases = Object.values(readVector('qbft/messages/messages.json'))
    expect(cases).toHaveLength(6)
    for (const { message, rlp } of cases) {
      const { type } = message
      const decoded = decodeMessage({ code: CODES[type], payload: fromHex(rlp) })
      expect({ type, ...TO_JSON[type](decoded) }).toEqual(message)
      expect(toHex(encodeMessage(decoded).payload)).toBe(rlp)
    }
  })

  it("recovers the authors of GoQuorum's live messages, and of the commit's seal", () => {
    const cases = Object.values(readVector('qbft/messages/goquorum-live.json'))
    expect(cases).toHaveLength(2)
    for (const { code, sequence, round, signer, rlp } of cases) {
      const message = decodeMessage({ code, payload: fromHex(rlp) })
      expect(message).toMatchObject({ height: sequence, round, author: signer.toLowerCase() })
      expect(flawOf(message, { validators: [message.author] })).toBeUndefined()
    }
  })
})

describeWithVectors('QBFT extraData in the client', () => {
  it("writes Besu's genesis form, and refuses IBFT 2.0's", () => {
    const { validators, qbft, ibft2 } = readVector('qbft/extra-data/besu-genesis-extra-data.json')
    expect(encodeExtraData({ vanity: new Uint8Array(32), validators, round: 0, seals: [] })).toBe(qbft)
    expect(() => decodeExtraData(ibft2)).toThrow(DecodeError)
  })

  it('refuses the four obsolete encodings', () => {
    const cases = Object.values(readVector('qbft/extra-data/bft_extra_data.obsolete.json'))
    expect(cases).toHaveLength(4)
    for (const { rlp } of cases) expect(() => decodeExtraData(rlp)).toThrow(DecodeError)
  })

  it('reads the validators of each genesis', () => {
    const cases = Object.entries(readVector('qbft/genesis/expected.json'))
    expect(cases).toHaveLength(9)
    for (const [name, { extraDataValidators }] of cases) {
      const { extraData } = readVector('qbft/genesis', `${name}.json`)
      expect(decodeExtraData(extraData).validators, name).toEqual(extraDataValidators)
    }
  })

  it.each([
    ['besu-validator-contract', [/^0xeac51e3f.*32df$/]],
    ['besu-validator-contract-shanghai', [/^0xeac51e3f.*32df$/]],
    ['besu-migrating-to-contract', [/^0xe98d9256.*4b68$/, /^0xeac51e3f.*32df$/]],
  ])('gets the stored validators from the contract of %s', async (name, stored) => {
    const config = { chainId: 1337, shanghaiTime: 0, qbft: {} }
    const genesis = parseGenesis({ ...readJsonFile(vectorPath('qbft/genesis', `${name}.json`)), config })
    const world = createTestWorld()
    const chain = await world.drive(openTestChain(world.host('a'), genesis))
    const contract = `0x${'8888'.padStart(40, '0')}`
    const validators = await world.drive(createContractReader()(chain, chain.genesisHash, contract))
    expect(validators).toEqual(stored.map((pattern) => expect.stringMatching(pattern)))
  })
})
