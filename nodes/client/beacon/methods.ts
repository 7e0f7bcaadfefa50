import { z } from 'zod'
import {
  type BeaconBlockFacts,
  type BeaconPoint,
  type BeaconStatus,
  type BeaconView,
  epochOf,
  type ImportOutcome,
  proposerOf,
} from '../../../base/beacon.ts'
import { type Hex, shortHex, toHex } from '../../../base/hex.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../rpc/errors.ts'
import { address, bytes, hash, method } from '../rpc/params.ts'
import type { RpcMethod, RpcMethods } from '../rpc/types.ts'
import { branchFor, knownBlocks } from './branches.ts'
import { ProtocolError, type State } from './core/types.ts'
import type { Duties } from './duties.ts'
import { mayPass } from './faults.ts'
import type { BeaconNode } from './node.ts'
import { BATCH_BLOCKS_MAX, blockRefs, signedAttestations, signedBlocks, whole } from './schemas.ts'
import { bare } from './signatures.ts'

const holdId = z.string().max(100)
const holdMs = whole.max(60_000)
const slotRange = z.tuple([whole, whole]).optional()
const transactionList = z.array(bytes.transform(toHex)).optional()

/** `started` throws until the node has. */
export function beaconMethods(started: () => BeaconNode): RpcMethods {
  function duties(): Duties {
    const found = started().duties
    if (!found) throw new RpcError(ERROR_CODE.refused, 'this node has no validator key')
    return found
  }

  function stateOf(root: Hex): State {
    const state = started().store.choice.tree.get(root)
    if (!state) throw new RpcError(ERROR_CODE.notFound, `no beacon block ${shortHex(root)} is above the finalized one`)
    return state
  }

  const methods: RpcMethods = {
    beacon_status: method([], () => statusOf(started())),
    beacon_proposeValidatorVote: method([address, z.boolean()], (who, add) => {
      duties().wishes.set(who, add)
      return true
    }),
    beacon_discardValidatorVote: method([address], (who) => {
      duties().wishes.delete(who)
      return true
    }),

    beacon_hold: method([holdId, holdMs, slotRange], (id, forMs, slots) => {
      started().holds.set(id, forMs, slots)
      // Asking for the head is what pins it.
      return started().steering.heads().head.point
    }),
    beacon_release: method([holdId], (id) => {
      started().holds.release(id)
      started().react()
    }),
    beacon_time: method([], () => started().host.clock.wallMs()),
    beacon_view: method([], () => viewOf(started())),
    beacon_describeBlock: method([hash], (root) => factsOf(started(), stateOf(root))),
    beacon_getBlocks: method([hash, blockRefs], (tip, known) =>
      branchFor(started().store, { tip, known, count: BATCH_BLOCKS_MAX }),
    ),
    beacon_importBlocks: method([hash, signedBlocks], async (tip, signed): Promise<ImportOutcome> => {
      const { signatures, importer, store } = started()
      const blocks = signed.map((each) => signatures.verifyBlock(each))
      for (const block of blocks) importer.offer(block)
      await importer.drain()
      return {
        hasTip: store.choice.tree.get(tip) !== undefined,
        known: knownBlocks(store, blocks.at(-1)?.root),
        objection: blocks.map(({ root }) => importer.objectionTo(root)).find((reason) => reason !== undefined),
      }
    }),
    beacon_propose: method([hash, whole, transactionList], async (parent, slot, transactions) => {
      const block = await duties().proposeOn(stateOf(parent), slot, transactions ?? null)
      return block && factsOf(started(), stateOf(block.root))
    }),
    beacon_attest: method([hash], async (root) => {
      const vote = await duties().attestTo(stateOf(root))
      return vote && bare(vote)
    }),
    beacon_importAttestations: method([hash, signedAttestations], (root, signed) => {
      const node = started()
      for (const each of signed) node.store.addVote(node.signatures.verifyVote(each))
      node.react()
      return node.steering.prefers(root)
    }),
    beacon_advance: method([hash], async (root) => {
      const node = started()
      if (!node.steering.advanceTo(root)) return false
      await node.settle()
      return true
    }),
  }
  return Object.fromEntries(Object.entries(methods).map(([name, each]) => [name, namingFaults(each)]))
}

function namingFaults(answer: RpcMethod): RpcMethod {
  return async (params) => {
    try {
      return await answer(params)
    } catch (error) {
      if (error instanceof ProtocolError) throw invalidParams(error.message)
      throw mayPass(error) ? new RpcError(ERROR_CODE.unavailable, error.message) : error
    }
  }
}

function statusOf({ config, slot, store: { choice }, steering }: BeaconNode): BeaconStatus {
  const { head, safe, finalized } = steering.heads()
  const plain = ({ slot, number, hash }: BeaconPoint) => ({ slot, number, hash })
  const isRecent = (votedIn: number) => epochOf(config, slot) - epochOf(config, votedIn) <= 1
  return {
    slot,
    head: plain(head.point),
    justified: plain(safe),
    finalized: plain(finalized),
    validators: choice.members,
    proposer: proposerOf(head.validators, Math.max(slot, head.point.slot + 1)),
    attesters: choice.members.filter((member) => choice.votesOf(member).some(({ message }) => isRecent(message.slot))),
  }
}

async function viewOf(node: BeaconNode): Promise<BeaconView> {
  await node.settle()
  const { choice } = node.store
  const { point: head, validators: proposers } = node.steering.heads().head
  return {
    head,
    isHeadViable: node.steering.isViable(head.root),
    justified: choice.justified,
    tips: choice.tips().map(({ point }) => point),
    validators: choice.members,
    proposers,
  }
}

function factsOf({ store }: BeaconNode, { point, parentRoot, validators }: State): BeaconBlockFacts {
  const transactions = store.storage.block(point)?.message.envelope.payload.transactions ?? []
  return { ...point, parentRoot, proposers: validators, transactions }
}
