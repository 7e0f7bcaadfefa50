import { type Hex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { reasonOf } from '../revert.ts'
import { failureWords, type Spend, type Tracer } from './tracer.ts'

const FRAME_JSON_BYTES = 250

interface CallFrame {
  type: string
  from: Hex
  to?: Hex
  value?: Hex
  gas: Hex
  gasUsed?: Hex
  input: Hex
  output?: Hex
  error?: string
  revertReason?: string
  calls?: CallFrame[]
}

/** The tree of calls and creations, in the shape of geth's `callTracer`. */
export function callTracer({ onlyTopCall }: { onlyTopCall?: boolean }, spend: Spend): Tracer {
  const open: CallFrame[] = []
  let top: CallFrame | undefined
  /** It counts only if its frame then ends well. */
  let destruction: CallFrame | undefined
  let last: { opcode: string; address: Hex } | undefined

  return {
    step({ opcode, address, account, stack }) {
      last = { opcode: opcode.name, address: toHex(address.bytes) }
      if (opcode.name === 'SELFDESTRUCT') {
        const to: Hex = `0x${toWord(stack.at(-1) ?? 0n).slice(-40)}`
        destruction = {
          type: opcode.name,
          from: last.address,
          to,
          value: toQuantity(account.balance),
          gas: '0x0',
          gasUsed: '0x0',
          input: '0x',
        }
      }
      return undefined
    },

    enter(message) {
      const { to, caller, value, gasLimit, data } = message
      const type = last?.opcode ?? (to ? 'CALL' : 'CREATE')
      const frame: CallFrame = {
        type,
        from: last?.address ?? toHex(caller.bytes),
        to: to && toHex(message.codeAddress.bytes),
        value: type === 'STATICCALL' ? undefined : toQuantity(value),
        gas: toQuantity(gasLimit),
        input: toHex(data),
      }
      spend(FRAME_JSON_BYTES + frame.input.length)
      const parent = open.at(-1)
      if (parent && !onlyTopCall) {
        parent.calls ??= []
        parent.calls.push(frame)
      }
      top ??= frame
      open.push(frame)
    },

    leave({ createdAddress, execResult: { exceptionError, returnValue, executionGasUsed } }) {
      const frame = open.pop()
      if (!frame) return
      if (destruction && !exceptionError && !onlyTopCall) frame.calls = [...(frame.calls ?? []), destruction]
      destruction = undefined
      if (exceptionError?.error === 'revert') frame.revertReason = reasonOf(returnValue)
      frame.gasUsed = toQuantity(executionGasUsed)
      if (exceptionError) frame.error = failureWords(exceptionError.error)
      else if (createdAddress) frame.to = toHex(createdAddress.bytes)
      if (returnValue.length > 0 && (!exceptionError || exceptionError.error === 'revert'))
        frame.output = toHex(returnValue)
      spend(frame.output?.length ?? 0)
    },

    result: ({ transaction, gasUsed }) => ({
      ...top,
      gas: toQuantity(transaction.gasLimit),
      gasUsed: toQuantity(gasUsed),
    }),
  }
}
