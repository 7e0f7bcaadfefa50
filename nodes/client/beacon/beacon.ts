import type { BeaconConfig } from '../../../base/beacon.ts'
import type { EngineCall } from '../../../base/engine-api.ts'
import type { Genesis } from '../../../base/genesis.ts'
import type { Host } from '../host/host.ts'
import type { RpcMethods } from '../rpc/types.ts'

interface BeaconOptions {
  config: BeaconConfig
  genesis: Genesis
  validatorKey?: Uint8Array
  engine: EngineCall
}

export async function startBeacon(
  _host: Host,
  _options: BeaconOptions,
): Promise<{ methods: RpcMethods; stop(): Promise<void> }> {
  throw new Error('PLACEHOLDER')
}
