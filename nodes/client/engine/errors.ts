import { RpcError } from '../rpc/errors.ts'

const engineError = (code: number, title: string) => (reason: string) => new RpcError(code, `${title}: ${reason}`)

export const unknownPayload = engineError(-38001, 'Unknown payload')
export const invalidForkChoice = engineError(-38002, 'Invalid forkchoice state')
export const invalidAttributes = engineError(-38003, 'Invalid payload attributes')
export const tooLargeRequest = engineError(-38004, 'Too large request')
export const unsupportedFork = engineError(-38005, 'Unsupported fork')
