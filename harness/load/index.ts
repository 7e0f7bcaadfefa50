import type { LoadKind } from './kind.ts'
import { blobs } from './kinds/blobs.ts'
import { blockhash } from './kinds/blockhash.ts'
import { delegations } from './kinds/delegations.ts'
import { deploy } from './kinds/deploy.ts'
import { erc20 } from './kinds/erc20.ts'
import { logs } from './kinds/logs.ts'
import { mixOf } from './kinds/mixed.ts'
import { requests } from './kinds/requests.ts'
import { reverts } from './kinds/reverts.ts'
import { storage } from './kinds/storage.ts'
import { transfers } from './kinds/transfers.ts'

const PLAIN_KINDS = [transfers, erc20, storage, deploy, logs, blockhash, reverts, delegations, requests]

export const LOADS: readonly LoadKind[] = [...PLAIN_KINDS, blobs, mixOf(PLAIN_KINDS)]
