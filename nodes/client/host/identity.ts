import { toHex } from '../../../base/hex.ts'
import { addressOf, publicKeyOf } from '../../../base/signature.ts'
import { type ListenAddress, reachable } from './flags.ts'
import { formatEnode } from './rlpx/enode.ts'
import { readKeyFile } from './secret-files.ts'

export function enodeOf(privateKey: Uint8Array, { bindAddress, port }: ListenAddress): string {
  return formatEnode({ id: toHex(publicKeyOf(privateKey)), host: reachable(bindAddress), port })
}

/** All that is public about the key in a file, as lines to print. */
export function describeKey(path: string, listening: ListenAddress): string {
  const key = readKeyFile(path)
  return `key file  ${path}\naddress   ${addressOf(key)}\nenode     ${enodeOf(key, listening)}\n`
}
