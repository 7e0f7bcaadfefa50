import { getContractAddress, keccak256 } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { expect, it } from 'vitest'
import { toHex, toWord } from '../../../base/hex.ts'
import { deployedAddress, signTransaction } from '../../../harness/load/sign.ts'
import { fundedAccounts } from '../../../harness/network/keys.ts'

const [sender, authority] = fundedAccounts()
const inViem = ({ privateKey }) => privateKeyToAccount(toHex(privateKey))
const call = { nonce: 0, gas: 50_000n, to: authority.address, value: 7n, data: '0x00ff' }
const fees = { maxFeePerGas: 1000n, maxPriorityFeePerGas: 3n }
const accessList = [{ address: sender.address, storageKeys: [toWord(0), toWord(9)] }]

it.each([
  [0, call, { type: 'legacy', gasPrice: 1000n }],
  [0, { nonce: 300, gas: 60_000n, data: '0x6000' }, { type: 'legacy', gasPrice: 1000n }],
  [1, { ...call, accessList }, { type: 'eip2930', gasPrice: 1000n }],
  [2, { ...call, accessList }, { type: 'eip1559', ...fees }],
])('signs type %i as viem does', async (type, fields, viemFields) => {
  const raw = await inViem(sender).signTransaction({ ...fields, ...viemFields, chainId: 1337 })
  expect(signTransaction({ ...fields, ...fees, type, chainId: 1337n }, sender)).toEqual({ raw, hash: keccak256(raw) })
})

it('signs authorizations as viem does', async () => {
  const authorizationList = [
    await inViem(authority).signAuthorization({ address: sender.address, chainId: 5, nonce: 2 }),
  ]
  const raw = await inViem(sender).signTransaction({ ...call, ...fees, chainId: 5, authorizationList })
  const authorizations = [{ authority, delegate: sender.address, nonce: 2 }]
  expect(signTransaction({ ...call, ...fees, type: 4, chainId: 5n, authorizations }, sender).raw).toBe(raw)
})

it.each([0, 200])('knows the address of the deployment with nonce %i', (nonce) => {
  const address = getContractAddress({ from: sender.address, nonce: BigInt(nonce) })
  expect(deployedAddress(sender.address, nonce)).toBe(address.toLowerCase())
})
