import { fromHex, type Hex, toHex } from '../../../base/hex.ts'
import type { Random } from '../../../base/random.ts'
import { sha256 } from '../../../base/sha256.ts'
import deposits from '../../../fixtures/compiled/Deposits.json' with { type: 'json' }
import { encodeCall } from '../../network/contract.ts'
import { GWEI } from '../fees.ts'
import type { LoadKind } from '../kind.ts'

const GAS = 200_000n
/** Enough until about 350 requests more than the target have piled up. Beyond that they revert, and the fee falls. */
const FEE = GWEI
const PUBLIC_KEY_BYTES = 48
const SIGNATURE_BYTES = 96

export const requests: LoadKind = {
  name: 'requests',
  summary: 'EIP-7685: deposits, and withdrawal and consolidation requests, for validators that do not exist.',
  since: 'prague',
  consensus: 'pos',
  gasNeeded: GAS,
  start:
    ({ requestContracts: to }) =>
    (sender, random) => {
      const request = (length: number) => ({ gas: GAS, value: FEE, data: toHex(random.bytes(length)) })
      // The queue of consolidations is the slower to drain.
      if (random.chance(0.2)) return { to: to.consolidations, ...request(2 * PUBLIC_KEY_BYTES) }
      if (random.chance(0.5)) return { to: to.withdrawals, ...request(PUBLIC_KEY_BYTES + 8) }
      return { to: to.deposits, gas: GAS, ...deposit(sender, random) }
    },
}

/** The contract checks the SSZ root of what it is given, but not the signature. */
function deposit(sender: Hex, random: Random): { value: bigint; data: Hex } {
  const key = Buffer.concat([random.bytes(PUBLIC_KEY_BYTES)], 64)
  const credentials = fromHex(`0x01${'00'.repeat(11)}${sender.slice(2)}`)
  const signature = random.bytes(SIGNATURE_BYTES)
  const gwei = BigInt(random.integer(1_000_000, 32_000_000)) * 1000n
  const amount = Buffer.alloc(32)
  amount.writeBigUInt64LE(gwei)

  const join = (left: Uint8Array, right: Uint8Array) => sha256(Buffer.concat([left, right], 64))
  const signatureRoot = join(sha256(signature.subarray(0, 64)), join(signature.subarray(64), new Uint8Array()))
  const root = join(join(sha256(key), credentials), join(amount, signatureRoot))
  const args = [key.subarray(0, PUBLIC_KEY_BYTES), credentials, signature, toHex(root)]
  return { value: gwei * GWEI, data: encodeCall(deposits, 'deposit(bytes,bytes,bytes,bytes32)', ...args) }
}
