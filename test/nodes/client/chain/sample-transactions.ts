import { hashAuthorization } from 'viem/utils'
import { ACCOUNTS, CHAIN_ID, signHash } from './test-chain.ts'

export const RECIPIENT = `0x${'aa'.repeat(20)}`
export const blobHashes = (count) => Array.from({ length: count }, () => `0x01${'bb'.repeat(31)}`)

export function authorize(account, address, nonce = 0) {
  const fields = { address, chainId: CHAIN_ID, nonce }
  return { ...fields, ...signHash(account, hashAuthorization({ ...fields, to: 'bytes' })) }
}

const accessList = [{ address: RECIPIENT, storageKeys: [`0x${'00'.repeat(31)}01`] }]
const basics = { to: RECIPIENT, value: 5n, data: '0x00ff', gas: 100_000n }

/** viem's fields for a transaction of each type, by type. */
export const SAMPLE_FIELDS = [
  { ...basics, type: 'legacy' },
  { ...basics, type: 'eip2930', accessList },
  { ...basics, type: 'eip1559', accessList },
  { ...basics, type: 'eip4844', accessList, blobVersionedHashes: blobHashes(2), maxFeePerBlobGas: 9n },
  { ...basics, type: 'eip7702', accessList, authorizationList: [authorize(ACCOUNTS[9], RECIPIENT)] },
]
