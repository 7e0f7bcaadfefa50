import { describe, expect, it } from 'vitest'
import { InputError } from '../../../../base/errors.ts'
import { ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { FutureBlockError, InvalidBlockError } from '../../../../nodes/client/chain/errors.ts'
import { faultsTolerated, proposerOf, quorumOf } from '../../../../nodes/client/qbft/committee.ts'
import { digestOf, inRound } from '../../../../nodes/client/qbft/hashes.ts'
import { createQbftRules } from '../../../../nodes/client/qbft/rules.ts'
import { createSchedule } from '../../../../nodes/client/qbft/schedule.ts'
import { addresses, at, blockBy, chainOf, extraDataOf, OUTSIDER, V } from './test-committee.ts'

const validators = addresses(V.slice(0, 4))
const parent = blockBy(undefined, 0, {
  number: 0,
  timestamp: 98n,
  extraData: extraDataOf({ validators: validators.toReversed() }),
}).header
const clock = { wallMs: () => 100_000 }
const rulesOf = (qbft = {}, parts = {}) =>
  createQbftRules({
    genesis: { header: parent, qbft: { blockPeriodSeconds: 2, transitions: [], ...qbft } },
    clock,
    parts,
  })

function header({ signers = V.slice(0, 3), extra = {}, ...fields } = {}) {
  const block = blockBy(V[1], 0, { extraData: extraDataOf({ validators, round: 1, ...extra }), ...fields })
  return inRound(
    block,
    1,
    signers.map((signer) => signer.commit(at(1), digestOf(block.header)).seal),
  ).header
}

const check = (child, { sealing = 'sealed', rules = rulesOf() } = {}) =>
  rules.checkHeader(child, { parent, chain: chainOf(new Map([[ZERO_HASH, parent]])), sealing })

describe('the header rules', () => {
  it('pass a sealed header, and a proposal without seals', async () => {
    await expect(check(header())).resolves.toBeUndefined()
    await expect(check(header({ signers: [] }), { sealing: 'proposed' })).resolves.toBeUndefined()
  })

  const sealed = { header: header(), transactions: [], ommers: [] }
  const sealsOfRound1 = V.slice(0, 3).map((signer) => signer.commit(at(1), digestOf(sealed.header)).seal)
  it.each([
    ['another mixHash', header({ mixHash: ZERO_HASH }), /mixHash/],
    ['another difficulty', header({ difficulty: 0n }), /difficulty/],
    ['ommers', header({ ommersHash: ZERO_HASH }), /ommers/],
    ['withdrawals', header({ baseFee: 7n, withdrawalsRoot: ZERO_HASH }), /withdrawals/],
    ['a timestamp within the block period', header({ timestamp: 99n }), /before 100/],
    ['an outsider as coinbase', header({ coinbase: OUTSIDER.address }), /coinbase/],
    ['validators out of order', header({ extra: { validators: validators.toReversed() } }), /lists the validators/],
    ['a validator left out', header({ extra: { validators: validators.slice(1) } }), /lists the validators/],
    ['extraData that is not QBFT', { ...header(), extraData: '0x1234' }, /extraData/],
    ['too few seals', header({ signers: V.slice(0, 2) }), /2 seals are too few: 4 validators need 3/],
    ['a repeated seal beside a quorum', header({ signers: [...V.slice(0, 3), V[0]] }), /two seals/],
    ["an outsider's seal beside a quorum", header({ signers: [...V.slice(0, 3), OUTSIDER] }), /no validator/],
    ['the seals of another round', inRound(sealed, 0, sealsOfRound1).header, /no validator/],
    ['a seal that is no signature', inRound(sealed, 1, [new Uint8Array(65)]).header, /not a signature/],
    ['a broken rule and a future timestamp', header({ timestamp: 500n, signers: [] }), /too few/],
  ])('refuse %s', async (_, child, reason) => {
    await expect(check(child)).rejects.toThrow(reason)
    await expect(check(child)).rejects.toBeInstanceOf(InvalidBlockError)
  })

  it('put off a header more than a second ahead of the clock', async () => {
    await expect(check(header({ timestamp: 101n }))).resolves.toBeUndefined()
    await expect(check(header({ timestamp: 102n }))).rejects.toBeInstanceOf(FutureBlockError)
  })

  it("let a sub-second block repeat its parent's timestamp, and not go behind it", async () => {
    const rules = rulesOf({ blockPeriodMs: 200 })
    await expect(check(header({ timestamp: 98n }), { rules })).resolves.toBeUndefined()
    await expect(check(header({ timestamp: 97n }), { rules })).rejects.toThrow(/before 98/)
  })

  it('want neither list nor vote in contract mode', async () => {
    const createValidatorSource = () => async () => ({ validators, pending: [] })
    const rules = rulesOf({ validatorContractAddress: ZERO_ADDRESS }, { createValidatorSource })
    await expect(check(header({ extra: { validators: [] } }), { rules })).resolves.toBeUndefined()
    await expect(check(header(), { rules })).rejects.toThrow(/contract mode/)
    const vote = { subject: ZERO_ADDRESS, add: true }
    await expect(check(header({ extra: { validators: [], vote } }), { rules })).rejects.toThrow(/contract mode/)
  })

  it('count seals by the quorum that they are given', async () => {
    const rules = rulesOf({}, { quorumOf: () => 4 })
    await expect(check(header(), { rules })).rejects.toThrow(/need 4/)
  })

  it('refuse a genesis without QBFT settings or without validators', () => {
    expect(() => createQbftRules({ genesis: { header: parent }, clock })).toThrow(InputError)
    const genesis = { header: { extraData: '0x' }, qbft: { transitions: [] } }
    expect(() => createQbftRules({ genesis, clock })).toThrow(/not a QBFT list of validators/)
  })
})

describe('the schedule', () => {
  const [contract, other, beneficiary] = addresses(V)

  it("has Besu's defaults, and a cap of eight request timeouts", () => {
    const schedule = createSchedule({ transitions: [] })
    expect(schedule).toMatchObject({ epochLength: 30_000, requestTimeoutMs: 1000, requestTimeoutMsMax: 8000 })
    expect(schedule.at(1)).toEqual({ periodSeconds: 1, periodOverrideMs: 0, emptyPeriodSeconds: 0, reward: 0n })
  })

  it('keeps through a transition what that does not name', () => {
    const { at: settingsAt } = createSchedule({
      validatorContractAddress: contract,
      perTxGasLimit: 5n,
      transitions: [
        { block: 10, blockReward: 7n, validatorContractAddress: other },
        { block: 20, blockPeriodSeconds: 3, validatorSelectionMode: 'contract', validatorContractAddress: other },
        { block: 30, validatorSelectionMode: 'blockheader', validators },
      ],
    })
    expect(settingsAt(9)).toMatchObject({ reward: 0n, contract })
    expect(settingsAt(10)).toMatchObject({ reward: 7n, contract })
    expect(settingsAt(29)).toMatchObject({ reward: 7n, periodSeconds: 3, contract: other })
    expect(settingsAt(30)).toMatchObject({ reward: 7n, periodSeconds: 3, contract: undefined, transactionGasLimit: 5n })
  })

  it('pays the beneficiary, the proposer again after a blank one, and nobody a reward of zero', () => {
    const transitions = [
      { block: 2, miningBeneficiary: null },
      { block: 3, blockReward: 0n },
    ]
    const rules = rulesOf({ blockReward: 5n, miningBeneficiary: beneficiary, transitions })
    expect([1, 2, 3].map((number) => rules.rewards(blockBy(V[4], 0, { number })))).toEqual([
      [{ address: beneficiary, amount: 5n }],
      [{ address: V[4].address, amount: 5n }],
      [],
    ])
  })
})

it('has the thresholds of the specification', () => {
  const sizes = [1, 2, 3, 4, 5, 6, 7]
  expect(sizes.map(quorumOf)).toEqual([1, 2, 2, 3, 4, 4, 5])
  expect(sizes.map(faultsTolerated)).toEqual([0, 0, 0, 1, 1, 1, 2])
})

it("rotates the proposer from the parent's coinbase, also when that has left the set", () => {
  const [a, b, c, d] = validators
  expect([0, 1, 2, 3, 4].map((round) => proposerOf(validators, c, round))).toEqual([d, a, b, c, d])
  expect(proposerOf(validators, d, 0)).toBe(a)
  expect(proposerOf([a, c, d], b, 0)).toBe(c)
})
