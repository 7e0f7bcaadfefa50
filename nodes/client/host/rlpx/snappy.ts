import { SnappyError, uncompress as uncompressRaw } from '../../../../base/snappy.ts'
import { WireError } from './errors.ts'

export function uncompress(input: Uint8Array, bytesMax: number): Uint8Array {
  try {
    return uncompressRaw(input, bytesMax)
  } catch (error) {
    throw error instanceof SnappyError ? new WireError(`a message ${error.message}`) : error
  }
}
