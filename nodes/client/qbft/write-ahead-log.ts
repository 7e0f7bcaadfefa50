import { bigIntToBytes } from '../../../base/hex.ts'
import { blockFromRlp, blockToRlp } from '../chain/block.ts'
import { decodeRlp, encodeRlp, type RlpItem, readBytes, readList, readNumber } from '../chain/rlp.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import type { Remembered } from './core/types.ts'
import { decodeMessage, encodeMessage, readPrepares } from './message-codec.ts'
import type { Certificate, Message } from './messages.ts'

export interface WriteAheadLog {
  load(height: number): Remembered
  /** Resolves when the changes are on disk for good, all or none. Rejects with `DiskError`. */
  save(height: number, changes: Remembered): Promise<void>
}

const TABLE = 'qbft-log'
const MESSAGE_SLOTS = ['roundChange', 'proposal', 'prepare', 'commit'] as const

const keyOf = (height: number, slot: keyof Remembered | '') => `${height.toString(16).padStart(14, '0')}/${slot}`

/** One key for each thing remembered, so a height takes the same room however many rounds it has. */
export function createWriteAheadLog(disk: Disk): WriteAheadLog {
  function read(height: number, slot: keyof Remembered): RlpItem[] | undefined {
    const bytes = disk.get(TABLE, keyOf(height, slot))
    const what = `the ${slot} in the write-ahead log`
    return bytes && readList(decodeRlp(bytes, what), what)
  }

  return {
    load(height) {
      const remembered: Remembered = {}
      for (const slot of MESSAGE_SLOTS) {
        const item = read(height, slot)
        const message = item && messageFromRlp(item)
        if (message?.kind === 'round-change') remembered.roundChange = message
        else if (message?.kind === 'proposal') remembered.proposal = message
        else if (message?.kind === 'prepare') remembered.prepare = message
        else if (message) remembered.commit = message
      }
      const certificate = read(height, 'certificate')
      return {
        ...remembered,
        certificate: certificate && certificateFromRlp(certificate),
        witnesses: read(height, 'witnesses')?.map(messageFromRlp),
      }
    },

    async save(height, changes) {
      // The chain shows a block only once it is on disk for good, so no lower height is ever decided again.
      const batch = disk
        .range(TABLE, { to: keyOf(height, '') })
        .map(([key]): DiskWrite => ({ table: TABLE, key, value: null }))
      const put = (slot: keyof Remembered, item: RlpItem) =>
        batch.push({ table: TABLE, key: keyOf(height, slot), value: encodeRlp(item) })
      for (const slot of MESSAGE_SLOTS) {
        const message = changes[slot]
        if (message) put(slot, messageToRlp(message))
      }
      if (changes.certificate) put('certificate', certificateToRlp(changes.certificate))
      if (changes.witnesses) put('witnesses', changes.witnesses.map(messageToRlp))
      disk.write(batch)
      await disk.sync()
    },
  }
}

function messageToRlp(message: Message): RlpItem {
  const { code, payload } = encodeMessage(message)
  return [bigIntToBytes(code), payload]
}

function messageFromRlp(item: RlpItem): Message {
  const [code, payload] = readList(item, 'a logged message', 2)
  return decodeMessage({ code: readNumber(code, 'a logged code'), payload: readBytes(payload, 'a logged payload') })
}

function certificateToRlp({ round, block, prepares }: Certificate): RlpItem {
  return [bigIntToBytes(round), blockToRlp(block), prepares.map(({ signed }) => signed)]
}

function certificateFromRlp([round, block, prepares]: RlpItem[]): Certificate {
  return {
    round: readNumber(round, 'a logged prepared round'),
    block: blockFromRlp(readList(block, 'a logged prepared block')),
    prepares: readPrepares(prepares),
  }
}
