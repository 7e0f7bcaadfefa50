import { CODES } from '../../../nodes/client/beacon/gossip/messages.ts'
import type { ProtocolName } from '../../../nodes/client/host/host.ts'
import type { MessageKind } from '../../history/faults.ts'

const KINDS: Record<ProtocolName, Record<number, MessageKind>> = {
  beacon: { [CODES.block]: 'blocks', [CODES.branch]: 'blocks', [CODES.votes]: 'attestations' },
  istanbul: { 18: 'proposal', 19: 'prepare', 20: 'commit', 21: 'round-change' },
  // Status, code 0, has no kind: without it there would be no link to be faulty.
  eth: {
    1: 'blocks',
    2: 'transactions',
    3: 'blocks',
    4: 'blocks',
    5: 'blocks',
    6: 'blocks',
    7: 'blocks',
    8: 'transactions',
    9: 'transactions',
    10: 'transactions',
    15: 'blocks',
    16: 'blocks',
    17: 'blocks',
  },
}

export function kindOf(protocol: ProtocolName, code: number): MessageKind | undefined {
  return KINDS[protocol][code]
}
