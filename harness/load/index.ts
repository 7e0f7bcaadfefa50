import type { LoadKind } from './kind.ts'
import { blockhash } from './kinds/blockhash.ts'
import { delegations } from './kinds/delegations.ts'
import { deploy } from './kinds/deploy.ts'
import { erc20 } from './kinds/erc20.ts'
import { logs } from './kinds/logs.ts'
import { mixOf } from './kinds/mixed.ts'
import { reverts } from './kinds/reverts.ts'
import { storage } from './kinds/storage.ts'
import { transfers } from './kinds/transfers.ts'

const PLAIN_KINDS = [transfers, erc20, storage, deploy, logs, blockhash, reverts, delegations]

export const LOADS: readonly LoadKind[] = [...PLAIN_KINDS, mixOf(PLAIN_KINDS)]
