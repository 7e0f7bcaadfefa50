import type { Genesis } from '../../../base/genesis.ts'
import type { Consensus, ConsensusParts, RunningConsensus } from '../consensus.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import { startMergedEth } from '../p2p/eth.ts'
import { badBlockMethods } from './methods/bad-blocks.ts'
import { blobMethods } from './methods/blobs.ts'
import { bodyMethods } from './methods/bodies.ts'
import { forkChoiceMethods } from './methods/fork-choice.ts'
import { getPayloadMethods } from './methods/get-payload.ts'
import { identityMethods } from './methods/identity.ts'
import { newPayloadMethods } from './methods/new-payload.ts'
import { testingMethods } from './methods/testing.ts'
import { createPayloadBuilds } from './payload-builds.ts'
import { checkMerges, createPosRules } from './rules.ts'
import { createVerdicts } from './verdicts.ts'

/** A consensus client drives the node through the Engine API. Throws `InputError` for a genesis that it cannot run. */
export function posConsensus(genesis: Genesis): Consensus {
  checkMerges(genesis)
  return { rules: createPosRules(genesis), start: startEngine }
}

function startEngine({ host, chain, pool, clientVersion, isPublic }: ConsensusParts): RunningConsensus {
  const verdicts = createVerdicts(host, chain)
  const builds = createPayloadBuilds({ host, chain, pool })
  const eth = startMergedEth({ host, chain, pool, isPublic }, verdicts)
  // A call that moves the head can have to wait for an execution, and a later one must not overtake it.
  const inHeadTurn = oneAtATime()
  const parts = { host, chain, pool, verdicts, builds, backfill: eth.sync, inHeadTurn }
  const served = {
    ...newPayloadMethods(parts),
    ...forkChoiceMethods(parts),
    ...getPayloadMethods(parts),
    ...blobMethods(parts),
    ...bodyMethods(parts),
  }
  return {
    eth,
    handlers: { eth: eth.handler },
    methods: {
      ...served,
      ...identityMethods(served, clientVersion),
      ...testingMethods(parts),
      ...badBlockMethods(parts),
    },
    usage: () => [...verdicts.usage(), builds.usage(), ...eth.sync.usage()],
    stop() {
      builds.stop()
      verdicts.stop()
      eth.stop()
    },
  }
}
