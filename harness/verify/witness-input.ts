import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { type HeaderFields, hashFields, headerFromRlp, headerFromRpc, headerToRpc } from './header-fields.ts'
import { isObject, type JsonObject, unwrap } from './json-envelope.ts'
import { readQbftHeader } from './qbft-header.ts'
import { decodeRlp, MalformedError, readBytes, readEncoded, readList } from './rlp-reader.ts'

/** In no order. Each item counts only by the hash that it really has. */
interface Witness {
  nodes: Uint8Array[]
  codes: Uint8Array[]
  headers: RpcHeader[]
}

const ACCEPTED = ['a witness is { "state", "codes", "headers" }, or the RLP list of headers, codes, state and keys']

/** JSON as reth or geth gives it, or geth's RLP as bytes or hex; bare or in its envelope. Throws MalformedError. */
export function readWitness(input: unknown, genesis: Genesis): Witness {
  const content = unwrap(input)
  const { nodes, codes, headers } = isObject(content) ? listsOfJson(content) : listsOfRlp(content)
  return { nodes, codes, headers: headers.map((header, index) => readHeader(header, index, genesis)) }
}

/** A QBFT block is named by its header without the round and the seals. */
export function blockHashOf(header: HeaderFields, genesis: Genesis): Hex {
  return genesis.qbft ? readQbftHeader(header).hash : hashFields(header)
}

function listsOfJson(json: JsonObject) {
  const list = (name: string): unknown[] => {
    const value = json[name]
    if (value === undefined) throw new MalformedError(`the witness has no "${name}"`, { details: ACCEPTED })
    // Go writes an empty list as null. Older versions of reth and geth keyed each item by its hash.
    if (typeof value !== 'object') throw new MalformedError(`"${name}" is not a list`)
    return Object.values(value ?? [])
  }
  const items = (name: string) => list(name).map((item, index) => readEncoded(item, `${name}[${index}]`))
  return { nodes: items('state'), codes: items('codes'), headers: list('headers') }
}

function listsOfRlp(content: unknown) {
  if (typeof content !== 'string' && !(content instanceof Uint8Array))
    throw new MalformedError('this is not a witness', { details: ACCEPTED })
  const what = 'the witness'
  const [headers, codes, state] = readList(decodeRlp(readEncoded(content, what), what), what, 3, 4)
  return {
    nodes: readList(state, 'the state of the witness').map((item, index) => readBytes(item, `state[${index}]`)),
    codes: readList(codes, 'the codes of the witness').map((item, index) => readBytes(item, `codes[${index}]`)),
    headers: readList(headers, 'the headers of the witness'),
  }
}

function readHeader(item: unknown, index: number, genesis: Genesis): RpcHeader {
  try {
    const header = isObject(item)
      ? headerFromRpc(item)
      : headerFromRlp(Array.isArray(item) ? item : decodeRlp(readEncoded(item, 'the header'), 'the header'))
    return headerToRpc(header, blockHashOf(header, genesis))
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error
    throw new MalformedError(`headers[${index}]: ${error.message}`, { cause: error })
  }
}
