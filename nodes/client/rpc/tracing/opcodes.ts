import type { ExecResult, InterpreterStep } from '@ethereumjs/evm'
import { bytesToBigInt, fromHex, type Hex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { failureWords, type Spend, type Tracer } from './tracer.ts'

const WORD_BYTES = 32
const CALL_STIPEND = 2300
const JSON_BYTES = { step: 70, word: 70, stackItem: 30 }
const ENDINGS = ['STOP', 'RETURN', 'REVERT', 'SELFDESTRUCT']
const RENAMED: Record<string, string> = { PREVRANDAO: 'DIFFICULTY', BLOBAFEE: 'BLOBBASEFEE' }

interface OpcodeOptions {
  disableStack?: boolean | null
  disableStorage?: boolean | null
  enableMemory?: boolean | null
  enableReturnData?: boolean | null
  limit?: number | null
}

interface StructLog {
  pc: number
  op: string
  gas: number
  gasCost: number
  depth: number
  error?: string
  refund?: number
  stack?: Hex[]
  memory?: Hex[]
  returnData?: Hex
  storage?: Record<Hex, Hex>
}

type Moment = Pick<InterpreterStep, 'pc' | 'gasLeft' | 'gasRefund' | 'stack' | 'memory'>

/** The default tracer: an entry an opcode. */
export function opcodeTracer(options: OpcodeOptions, spend: Spend): Tracer {
  const structLogs: StructLog[] = []
  const storages = new Map<string, Record<Hex, Hex>>()
  const frames: { isCreation: boolean; returnData?: Hex; last?: StructLog }[] = []
  let [failed, returnValue]: [boolean, Hex] = [false, '0x']

  async function addStorage(log: StructLog, { address, stack, stateManager }: InterpreterStep): Promise<void> {
    const [key, written] = [stack.at(-1), stack.at(-2)]
    if (key === undefined) return
    const value =
      log.op === 'SSTORE' ? written : bytesToBigInt(await stateManager.getStorage(address, fromHex(toWord(key))))
    if (value === undefined) return
    log.storage = { ...storages.get(`${address}`), [toWord(key)]: toWord(value) }
    storages.set(`${address}`, log.storage)
    spend(2 * JSON_BYTES.word * Object.keys(log.storage).length)
  }

  function add({ pc, gasLeft, gasRefund, stack, memory }: Moment, op: string, gasCost: number): StructLog | undefined {
    const frame = frames.at(-1)
    if (frame) frame.last = undefined
    if (!frame || (options.limit && structLogs.length >= options.limit)) return undefined
    const log: StructLog = {
      pc,
      op,
      gas: Number(gasLeft),
      gasCost,
      depth: frames.length,
      refund: gasRefund > 0n ? Number(gasRefund) : undefined,
      stack: options.disableStack ? undefined : stack.map(toQuantity),
      memory: options.enableMemory && memory.length > 0 ? wordsOf(memory) : undefined,
      returnData: options.enableReturnData ? frame.returnData : undefined,
    }
    spend(
      JSON_BYTES.step +
        JSON_BYTES.stackItem * (log.stack?.length ?? 0) +
        JSON_BYTES.word * (log.memory?.length ?? 0) +
        (log.returnData?.length ?? 0),
    )
    frame.last = log
    structLogs.push(log)
    return log
  }

  /** Code that runs off its end stops there, which the EVM does not report as a step. */
  function addImpliedStop({ runState, exceptionError }: ExecResult): void {
    const op = frames.at(-1)?.last?.op
    if (!runState || exceptionError || op === undefined || ENDINGS.includes(op)) return
    const memory = runState.memory.read(0, WORD_BYTES * Number(runState.memoryWordCount))
    add({ ...runState, pc: runState.programCounter, stack: runState.stack.getStack(), memory }, 'STOP', 0)
  }

  return {
    enter({ to, gasLimit, value }) {
      // As in geth, the cost of a call has the gas that it passes on, without the stipend.
      const call = to && frames.at(-1)?.last
      if (call) call.gasCost += Number(gasLimit) - (value > 0n && call.op !== 'DELEGATECALL' ? CALL_STIPEND : 0)
      frames.push({ isCreation: !to })
    },

    step(step) {
      const { name, fee, dynamicFee = fee } = step.opcode
      const log = add(step, RENAMED[name] ?? name, Number(dynamicFee))
      return !options.disableStorage && (log?.op === 'SLOAD' || log?.op === 'SSTORE')
        ? addStorage(log, step)
        : undefined
    },

    leave({ execResult }) {
      addImpliedStop(execResult)
      const { exceptionError, returnValue: output } = execResult
      const { isCreation, last } = frames.pop() ?? {}
      const isHalted = exceptionError !== undefined && exceptionError.error !== 'revert'
      if (isHalted && last) last.error = failureWords(exceptionError.error)
      const caller = frames.at(-1)
      failed = exceptionError !== undefined
      returnValue = isHalted ? '0x' : toHex(output)
      if (caller) caller.returnData = returnValue === '0x' || (isCreation && !failed) ? undefined : returnValue
    },

    result: ({ gasUsed }) => ({ gas: Number(gasUsed), failed, returnValue, structLogs }),
  }
}

function wordsOf(memory: Uint8Array): Hex[] {
  return Array.from({ length: memory.length / WORD_BYTES }, (_, index) =>
    toHex(memory.subarray(index * WORD_BYTES, (index + 1) * WORD_BYTES)),
  )
}
