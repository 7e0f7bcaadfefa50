import { fromHex, type Hex } from '../../../base/hex.ts'
import type { QbftStatus } from '../../../base/node-events.ts'
import { addressOfPublicKey } from '../../../base/signature.ts'
import type { Chain, HashedBlock } from '../chain/types.ts'
import type { Disk, Host } from '../host/host.ts'
import type { Sync } from '../p2p/types.ts'
import type { Pool } from '../pool/types.ts'
import { createBlockBuilder } from './block-builder.ts'
import { proposerOf } from './committee.ts'
import { type Driver, driveHeight, type Validator } from './driver.ts'
import { createInbox } from './inbox.ts'
import { highestPrepared, type PickPrepared } from './justification.ts'
import { createMessageSigner } from './messages.ts'
import { Peers } from './peers.ts'
import { createRoundTiming, type RoundTiming } from './round-timing.ts'
import type { QbftRules } from './rules.ts'
import type { Schedule } from './schedule.ts'
import type { QbftService } from './types.ts'
import { ValidatorContractError } from './validator-contract.ts'
import { createWriteAheadLog, type WriteAheadLog } from './write-ahead-log.ts'

/** The quorum size and the source of validator sets are parts of the rules. */
export interface QbftParts {
  createRoundTiming(schedule: Schedule): RoundTiming
  /** Both chooses the block that we propose again, and says which one others must. */
  pickPrepared: PickPrepared
  createWriteAheadLog(disk: Disk): WriteAheadLog
  /** The node signs nothing until this resolves. */
  readyToVote(sync: Sync, chain: Chain): Promise<void>
}

interface QbftServiceOptions {
  host: Host
  chain: Chain
  rules: QbftRules
  pool: Pool
  sync: Sync
  validatorKey?: Uint8Array
  /** A validator then sends its messages to every peer, and a follower is a sentry, which passes them on. */
  relaysVotes?: boolean
  parts?: Partial<QbftParts>
}

const DEFAULT_PARTS: QbftParts = {
  createRoundTiming,
  pickPrepared: highestPrepared,
  createWriteAheadLog,
  readyToVote: (sync) => sync.caughtUp,
}

/** Follows the head, and takes part in each height of which this node is a validator. */
export function startQbft({
  host,
  chain,
  rules,
  pool,
  sync,
  validatorKey,
  relaysVotes,
  parts: replaced,
}: QbftServiceOptions): QbftService {
  const parts = { ...DEFAULT_PARTS, ...replaced }
  const { schedule } = rules
  const timing = parts.createRoundTiming(schedule)
  const peers = new Peers({ reachesAll: relaysVotes })
  const proposals = new Map<Hex, boolean>()
  const inbox = createInbox({ host, sync, peers, resendMs: timing.resendMs, isSentry: relaysVotes && !validatorKey })
  const validator: Validator | undefined = validatorKey && {
    host,
    chain,
    pool,
    schedule,
    peers,
    timing,
    signer: createMessageSigner(validatorKey),
    log: parts.createWriteAheadLog(host.disk),
    buildBlock: createBlockBuilder({ clock: host.clock, chain, rules, pool, proposals, budgetMs: timing.resendMs / 4 }),
  }
  let phase: 'syncing' | 'voting' | 'stopped' = 'syncing'
  let driver: Driver | undefined

  const validatorsAfter = async (blockHash: Hex) => (await rules.tallyAfter(chain, blockHash)).validators

  /** With a broken contract nobody is a validator: the chain halts, and the node stays up to say why. */
  async function validatorsOrNone(parent: HashedBlock): Promise<Hex[]> {
    try {
      return await validatorsAfter(parent.hash)
    } catch (error) {
      if (!(error instanceof ValidatorContractError)) throw error
      host.log('error', error.message)
      return []
    }
  }

  function leaveHeight(): void {
    driver?.stop()
    driver = undefined
    inbox.moveTo(chain.head().header.number + 1)
  }

  async function joinHeight(): Promise<void> {
    const parent = chain.head()
    const validators = await validatorsOrNone(parent)
    if (phase === 'stopped' || driver || chain.head().hash !== parent.hash) return
    const committee = { validators, quorum: rules.quorumOf(validators.length), pickPrepared: parts.pickPrepared }
    if (phase === 'voting' && validator && validators.includes(validator.signer.address))
      driver = driveHeight(validator, parent, committee)
    inbox.open(committee, driver)
  }

  function followHead(): void {
    leaveHeight()
    if (validator || relaysVotes) host.spawn(joinHeight)
  }

  async function onlookerStatus(): Promise<QbftStatus> {
    const parent = chain.head()
    const validators = await validatorsOrNone(parent)
    const proposer = proposerOf(validators, parent.header.coinbase, 0)
    const height = parent.header.number + 1
    return { height, round: 0, validators, proposer, hasProposal: false, prepares: [], commits: [], roundChanges: [] }
  }

  const stopFollowing = chain.onHead(followHead)
  followHead()
  if (validator) {
    if (validator.signer.address !== addressOfPublicKey(fromHex(host.network.id)))
      host.log('warn', 'the validator key is not the node key, so other validators will send this node nothing')
    host.spawn(async () => {
      await parts.readyToVote(sync, chain)
      if (phase === 'stopped') return
      phase = 'voting'
      await joinHeight()
    })
  }

  return {
    handler: {
      connected(peer) {
        peers.add(peer)
        driver?.greet(peer)
      },
      message(peer, code, payload) {
        if (phase !== 'stopped') inbox.receive(peer, { code, payload })
      },
      disconnected: (peer) => peers.remove(peer),
    },
    validators: {
      after: validatorsAfter,
      modeAt: (number) => (schedule.at(number).contract ? 'contract' : 'blockheader'),
    },
    proposals,
    requestTimeoutSeconds: schedule.requestTimeoutMs / 1000,
    status: async () => driver?.status() ?? onlookerStatus(),
    stop() {
      phase = 'stopped'
      stopFollowing()
      leaveHeight()
    },
  }
}
