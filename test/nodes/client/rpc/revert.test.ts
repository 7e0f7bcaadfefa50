import { encodeErrorResult } from 'viem'
import { expect, it } from 'vitest'
import { fromHex, toWord } from '../../../../base/hex.ts'
import { revertError } from '../../../../nodes/client/rpc/revert.ts'

const solidity = (errorName, value) => encodeErrorResult({ abi: ABI, errorName, args: [value] })
const ABI = [
  { type: 'error', name: 'Error', inputs: [{ type: 'string' }] },
  { type: 'error', name: 'Panic', inputs: [{ type: 'uint256' }] },
  { type: 'error', name: 'Custom', inputs: [{ type: 'string' }] },
]
const huge = toWord(2n ** 255n).slice(2)

it.each([
  ['a reason', solidity('Error', 'trop tôt'), 'execution reverted: trop tôt'],
  ['a known panic', solidity('Panic', 0x12n), 'execution reverted: division or modulo by zero'],
  ['an unknown panic', solidity('Panic', 0x99n), 'execution reverted: panic 0x99'],
  ['a custom error', solidity('Custom', 'hidden'), 'execution reverted'],
  ['no data', '0x', 'execution reverted'],
  ['a reason cut short', solidity('Error', 'too short').slice(0, -56), 'execution reverted'],
  ['an offset past the end', `0x08c379a0${huge}`, 'execution reverted'],
  ['a length past the end', `0x08c379a0${toWord(32).slice(2)}${huge}`, 'execution reverted'],
])('words a revert with %s', (_name, data, message) => {
  expect(revertError(fromHex(data))).toMatchObject({ code: 3, message, data })
})
