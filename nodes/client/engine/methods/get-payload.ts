import type { Hex } from '../../../../base/hex.ts'
import type { ChainReader } from '../../chain/types.ts'
import { method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { builtPayloadToJson } from '../built-payload.ts'
import { unknownPayload } from '../errors.ts'
import { PAYLOAD_ID_BYTES, type PayloadBuilds } from '../payload-builds.ts'
import { hexOfLength } from '../structures.ts'
import { requireVersion, versionsOf } from '../versions.ts'

const payloadId = hexOfLength(PAYLOAD_ID_BYTES)

/** Blocks from before Shanghai come only by import, so V1's bare payload is not among the results. */
export function getPayloadMethods({ chain, builds }: { chain: ChainReader; builds: PayloadBuilds }): RpcMethods {
  async function getPayload(version: number, id: Hex) {
    const build = builds.get(id)
    if (!build) throw unknownPayload(`no build has the id ${id}`)
    const built = await build.take()
    requireVersion(chain.spec, 'getPayload', version, built.block.header)
    return builtPayloadToJson(chain.spec, built)
  }

  return Object.fromEntries(
    versionsOf('getPayload').map((version) => [
      `engine_getPayloadV${version}`,
      method([payloadId], (id) => getPayload(version, id)),
    ]),
  )
}
