import { getAddress, getContractAddress, keccak256, parseGwei, toBlobs } from 'viem'
import { describe, expect, it } from 'vitest'
import { toHex, toWord, ZERO_HASH } from '../../../../base/hex.ts'
import { kzg } from '../../../../base/kzg.ts'
import { ACCOUNTS, signTransaction } from '../chain/test-chain.ts'
import { BOX, BOX_CODE, refusal, STRANGER, startNode } from './test-node.ts'

const sender = ACCOUNTS[0].address
const signed = async (fields) => toHex(await signTransaction(ACCOUNTS[0], { to: STRANGER, ...fields }))

describe('a transaction that viem prepares and sends', () => {
  it.each([
    ['legacy', () => ({})],
    ['eip2930', () => ({ accessList: [{ address: BOX, storageKeys: [ZERO_HASH] }] })],
    ['eip1559', () => ({})],
    ['eip4844', () => ({ blobs: toBlobs({ data: '0x1234' }), kzg: kzg(), maxFeePerBlobGas: parseGwei('1') })],
    [
      'eip7702',
      async (viem) => ({ authorizationList: [await viem.signAuthorization({ address: BOX, executor: 'self' })] }),
    ],
  ])('is pooled and then mined, as type %s', async (type, fieldsOf) => {
    const { viem, call, minePool } = await startNode()
    const hash = await viem.sendTransaction({ type, to: STRANGER, value: 5n, ...(await fieldsOf(viem)) })

    expect(await viem.getTransaction({ hash })).toMatchObject({ type, from: sender, blockHash: null, value: 5n })
    expect(await call('eth_getTransactionReceipt', hash)).toBeNull()
    expect(keccak256(await call('debug_getRawTransaction', hash))).toBe(hash)
    expect(await viem.getTransactionCount({ address: sender, blockTag: 'pending' })).toBe(1)
    expect(await viem.getTransactionCount({ address: sender })).toBe(0)

    const before = await viem.getBalance({ address: sender })
    const block = await minePool()
    const receipt = await viem.getTransactionReceipt({ hash })
    expect(receipt).toMatchObject({ type, status: 'success', blockHash: block.hash, contractAddress: null })
    const fees =
      receipt.gasUsed * receipt.effectiveGasPrice + (receipt.blobGasUsed ?? 0n) * (receipt.blobGasPrice ?? 0n)
    expect(await viem.getBalance({ address: sender })).toBe(before - 5n - fees)

    const mined = await viem.getTransaction({ hash })
    expect(mined).toMatchObject({ blockNumber: 1n, transactionIndex: 0, gasPrice: receipt.effectiveGasPrice })
    expect(await viem.getTransaction({ blockHash: block.hash, index: 0 })).toEqual(mined)
    expect(await viem.getTransaction({ blockNumber: 1n, index: 0 })).toEqual(mined)
  })

  it('deploys a contract that can then be written and read', async () => {
    const { viem, minePool } = await startNode()
    const hash = await viem.deployContract({ abi: [], bytecode: `0x602480600b6000396000f3${BOX_CODE.slice(2)}` })
    await minePool()
    const { contractAddress: address } = await viem.getTransactionReceipt({ hash })
    expect(getAddress(address)).toBe(getContractAddress({ from: sender, nonce: 0n }))
    expect(await viem.getCode({ address })).toBe(BOX_CODE)

    await viem.sendTransaction({ to: address, data: toWord(7) })
    await minePool()
    expect(await viem.call({ to: address })).toEqual({ data: toWord(7) })
  })
})

describe('eth_sendRawTransaction', () => {
  it("refuses in the pool's words", async () => {
    const { call, minePool } = await startNode()
    const send = async (fields) => call('eth_sendRawTransaction', await signed(fields))
    await send({})
    await expect(send({})).rejects.toMatchObject(refusal(-32000, 'already known'))
    await minePool()
    await expect(send({ value: 1n })).rejects.toMatchObject(refusal(-32000, 'nonce too low'))
    await expect(send({ nonce: 1, value: 10n ** 30n })).rejects.toMatchObject(refusal(-32000, 'insufficient funds'))
    await expect(call('eth_sendRawTransaction', '0x02c0')).rejects.toMatchObject(refusal(-32602, 'argument 0'))
  })
})

describe('txpool', () => {
  it('holds as queued what waits behind a nonce gap', async () => {
    const { call } = await startNode()
    for (const nonce of [0, 1, 10]) await call('eth_sendRawTransaction', await signed({ nonce }))
    expect(await call('txpool_status')).toEqual({ pending: '0x2', queued: '0x1' })
    const entry = (nonce) => expect.objectContaining({ nonce, blockNumber: null })
    expect(await call('txpool_content')).toEqual({
      pending: { [getAddress(sender)]: { 0: entry('0x0'), 1: entry('0x1') } },
      queued: { [getAddress(sender)]: { 10: entry('0xa') } },
    })
  })
})
