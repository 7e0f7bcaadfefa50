import { type Hex, toHex, toQuantity } from '../../../../base/hex.ts'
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
  calls?: CallFrame[]
}

/** The tree of calls and creations, in the shape of geth's `callTracer`. */
export function callTracer({ onlyTopCall }: { onlyTopCall?: boolean }, spend: Spend): Tracer {
  const open: CallFrame[] = []
  let top: CallFrame | undefined
  let last: { opcode: string; address: Hex } | undefined

  return {
    step({ opcode, address }) {
      last = { opcode: opcode.name, address: toHex(address.bytes) }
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
      frame.gasUsed = toQuantity(executionGasUsed)
      if (exceptionError) frame.error = failureWords(exceptionError.error)
      else if (createdAddress) frame.to = toHex(createdAddress.bytes)
      if (returnValue.length > 0 && (!exceptionError || exceptionError.error === 'revert')) frame.output = toHex(returnValue)
      spend(frame.output?.length ?? 0)
    },

    result: ({ transaction, gasUsed }) => ({ ...top, gas: toQuantity(transaction.gasLimit), gasUsed: toQuantity(gasUsed) }),
  }
}
