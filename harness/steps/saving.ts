import { CannotJudgeError } from '../../base/errors.ts'
import { type Hex, toQuantity } from '../../base/hex.ts'
import type { SavedData } from '../../nodes/adapters/adapter.ts'
import type { SavedFiles } from '../../nodes/lab/saving.ts'
import { RpcAnswerError } from '../runner/errors.ts'
import type { StepContext } from './step.ts'

const METHODS = { snapshot: 'test_saveSnapshot', archive: 'test_exportArchives' }

/** Has a running node save its data, and keeps that for a `join`. The variable holds the number of its newest block. */
export async function save(
  { net, saved, variables }: StepContext,
  { kind, of, as, options }: { kind: SavedData['kind']; of: string; as: string; options?: object },
): Promise<void> {
  const [node = of] = await net.resolve(of)
  const { files, number } = await net.rpc<SavedFiles>(node, METHODS[kind], options ? [options] : []).catch((error) => {
    throw error instanceof RpcAnswerError
      ? new CannotJudgeError(`${node} cannot make the ${kind}: ${error.message}`)
      : error
  })
  const { state } = await net.rpc<{ state: { oldestBlock: Hex } }>(node, 'eth_capabilities')
  const decoded = Object.entries(files).map(([name, text]) => [name, new Uint8Array(Buffer.from(text, 'base64'))])
  const prunedBelow = kind === 'snapshot' && net.history.mayPrune(node) ? Number(state.oldestBlock) : 0
  saved.set(as, { kind, files: Object.fromEntries(decoded), number, prunedBelow })
  variables.set(as, toQuantity(number))
}
