import { z } from 'zod'
import { method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'

const methodNames = z.array(z.string())
const callerVersion = z.object({ code: z.string(), name: z.string(), version: z.string(), commit: z.string() })

/** `served` are the other methods of the namespace. `clientVersion` is as `web3_clientVersion` gives it. */
export function identityMethods(served: RpcMethods, clientVersion: string): RpcMethods {
  const [name, version = ''] = clientVersion.split('/')
  const capabilities = [...Object.keys(served), 'engine_getClientVersionV1']
  return {
    engine_exchangeCapabilities: method([methodNames], () => capabilities),
    // A build does not know its commit.
    engine_getClientVersionV1: method([callerVersion], () => [{ code: 'CQ', name, version, commit: '0x00000000' }]),
  }
}
