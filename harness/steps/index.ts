import { archiveStep } from './archive.ts'
import { badProposalStep } from './bad-proposal.ts'
import { bandwidthStep } from './bandwidth.ts'
import { behaveStep } from './behave.ts'
import { clockSkewStep } from './clock-skew.ts'
import { crashStep } from './crash.ts'
import { deployStep } from './deploy.ts'
import { diskFaultStep } from './disk-fault.ts'
import { dropStep } from './drop.ts'
import { equivocateStep } from './equivocate.ts'
import { expectStep } from './expect.ts'
import { forgeJustificationStep } from './forge-justification.ts'
import { healStep } from './heal.ts'
import { invalidPayloadStep } from './invalid-payload.ts'
import { isolateStep } from './isolate.ts'
import { joinStep } from './join.ts'
import { latencyStep } from './latency.ts'
import { leaveStep } from './leave.ts'
import { limitStep } from './limit.ts'
import { loadStep } from './load.ts'
import { loseHostStep } from './lose-host.ts'
import { missSlotsStep } from './miss-slots.ts'
import { parallelStep } from './parallel.ts'
import { partitionStep } from './partition.ts'
import { pauseStep } from './pause.ts'
import { reorgStep } from './reorg.ts'
import { repeatStep } from './repeat.ts'
import { replayMessagesStep } from './replay-messages.ts'
import { resetStep } from './reset.ts'
import { restartStep } from './restart.ts'
import { resumeStep } from './resume.ts'
import { rpcStep } from './rpc.ts'
import { rpcFaultStep } from './rpc-fault.ts'
import { sendStep } from './send.ts'
import { siblingPayloadsStep } from './sibling-payloads.ts'
import { snapshotStep } from './snapshot.ts'
import { staleFinalityStep } from './stale-finality.ts'
import type { StepDefinition } from './step.ts'
import { stopStep } from './stop.ts'
import { stopLoadStep } from './stop-load.ts'
import { twinStep } from './twin.ts'
import { waitStep } from './wait.ts'
import { waitForStep } from './wait-for.ts'
import { wipeStep } from './wipe.ts'
import { withholdStep } from './withhold.ts'

export const STEPS: StepDefinition[] = [
  waitStep,
  waitForStep,
  expectStep,
  partitionStep,
  isolateStep,
  healStep,
  latencyStep,
  bandwidthStep,
  resetStep,
  dropStep,
  crashStep,
  stopStep,
  restartStep,
  wipeStep,
  pauseStep,
  resumeStep,
  clockSkewStep,
  diskFaultStep,
  rpcFaultStep,
  limitStep,
  loseHostStep,
  snapshotStep,
  archiveStep,
  joinStep,
  leaveStep,
  reorgStep,
  missSlotsStep,
  siblingPayloadsStep,
  invalidPayloadStep,
  staleFinalityStep,
  twinStep,
  equivocateStep,
  withholdStep,
  badProposalStep,
  forgeJustificationStep,
  replayMessagesStep,
  behaveStep,
  loadStep,
  stopLoadStep,
  sendStep,
  deployStep,
  rpcStep,
  repeatStep,
  parallelStep,
]
