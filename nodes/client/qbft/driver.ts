import type { QbftStatus } from '../../../base/node-events.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { Block, Chain, HashedBlock } from '../chain/types.ts'
import type { Host, Peer } from '../host/host.ts'
import type { Pool } from '../pool/types.ts'
import type { BuildBlock } from './block-builder.ts'
import { startBlockTimer } from './block-timer.ts'
import { createCore } from './core/core.ts'
import type { CoreAction, CoreEvent } from './core/types.ts'
import type { Recipient } from './inbox.ts'
import type { Committee } from './justification.ts'
import { encodeMessage } from './message-codec.ts'
import type { Message, MessageSigner, Proposal } from './messages.ts'
import { createOutbox } from './outbox.ts'
import type { Peers } from './peers.ts'
import { keepTrying } from './retry.ts'
import type { RoundTiming } from './round-timing.ts'
import type { Schedule } from './schedule.ts'
import { Scope } from './scope.ts'
import { voteEvent } from './vote-event.ts'
import type { WriteAheadLog } from './write-ahead-log.ts'

/** What a validator brings to every height. */
export interface Validator {
  host: Host
  chain: Chain
  pool: Pool
  schedule: Schedule
  peers: Peers
  signer: MessageSigner
  timing: RoundTiming
  log: WriteAheadLog
  buildBlock: BuildBlock
}

export interface Driver extends Recipient {
  /** Tells a peer that has just connected what it missed of this round. */
  greet(peer: Peer): void
  status(): QbftStatus
  stop(): void
}

/** Runs the core for the child of `parent`, and carries out its actions. */
export function driveHeight(validator: Validator, parent: HashedBlock, committee: Committee): Driver {
  const { host, chain, pool, schedule, peers, signer, timing, log, buildBlock } = validator
  const height = parent.header.number + 1
  const core = createCore({ height, parentCoinbase: parent.header.coinbase, committee, signer, timing })
  const heightScope = new Scope(host.clock)
  let roundScope = new Scope(host.clock)
  const outbox = createOutbox(host, heightScope, (changes) => log.save(height, changes))
  const released = new WeakSet<Message>()

  function dispatch(event: CoreEvent): void {
    if (heightScope.isOpen()) for (const action of core.handle(event)) perform(action)
  }

  function perform(action: CoreAction): void {
    switch (action.type) {
      case 'enter-round':
        roundScope.close()
        roundScope = new Scope(host.clock)
        host.emit({ type: 'round', height, round: action.round })
        if (action.round > 0) host.log('info', 'entered a later round', { height, round: action.round })
        break
      case 'start-round-timer':
        roundScope.after('round', action.delayMs, () => dispatch({ type: 'round-expired', round: action.round }))
        break
      case 'start-resend-timer':
        heightScope.after('resend', action.delayMs, () => dispatch({ type: 'resend-due' }))
        break
      case 'build':
        keepTrying(host, roundScope, 'build a block', () => build(action.round))
        break
      case 'validate':
        keepTrying(host, roundScope, 'validate the proposal', () => validate(action.proposal))
        break
      case 'persist':
        outbox.persist(action.changes)
        break
      case 'send':
        outbox.whenDurable(`${action.message.author}/${action.message.kind}`, () => broadcast(action.message))
        break
      case 'import':
        outbox.whenDurable('import', () =>
          keepTrying(host, heightScope, 'import the decided block', () => chain.import(action.block)),
        )
    }
  }

  async function build(round: number): Promise<void> {
    let block: Block
    try {
      block = await buildBlock(parent, signer.address, round)
    } catch (error) {
      // A system contract is missing or fails. The round runs out, and the node stays up to say why.
      if (!(error instanceof InvalidBlockError)) throw error
      return host.log('error', `cannot build a valid block: ${error.message}`, { height, round })
    }
    dispatch({ type: 'built', round, block })
  }

  async function validate(proposal: Proposal): Promise<void> {
    const refuse = (reason: string) =>
      host.log('warn', `refused a proposal: ${reason}`, { author: proposal.author, height, round: proposal.round })
    if (proposal.block.header.parentHash !== parent.hash) return refuse('its parent is not our head')
    try {
      await chain.validate(proposal.block, 'proposed')
    } catch (error) {
      if (error instanceof InvalidBlockError) return refuse(error.message)
      throw error
    }
    dispatch({ type: 'validated', proposal })
  }

  function broadcast(message: Message): void {
    if (message.author === signer.address && !released.has(message)) {
      released.add(message)
      host.emit(voteEvent(message))
    }
    peers.send(encodeMessage(message), committee.validators, (_, address) => address !== message.author)
  }

  dispatch({ type: 'started', remembered: log.load(height) })
  const settings = schedule.at(height)
  const report = (type: 'idle' | 'block-due') => dispatch({ type })
  const stopWatchingPool = pool.onAdded(
    startBlockTimer({ clock: host.clock, scope: heightScope, pool, parent: parent.header, settings, report }),
  )

  return {
    address: signer.address,
    round: core.round,
    status: core.status,
    deliver: (message) => dispatch({ type: 'message', message }),
    greet(newcomer) {
      for (const message of core.ownMessages())
        if (released.has(message)) peers.send(encodeMessage(message), committee.validators, (peer) => peer === newcomer)
    },
    stop() {
      heightScope.close()
      roundScope.close()
      stopWatchingPool()
    },
  }
}
