import { join } from 'node:path'
import { z } from 'zod'
import { beaconConfigSchema } from '../../base/beacon-json.ts'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { tryParseJson } from '../../base/try-json.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import { NODE_KINDS } from '../network/plan.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { DataStore } from '../runtimes/runtime.ts'
import { readIfThere, replaceFile } from './disk.ts'
import { type DevnetFolder, fileOf } from './folder.ts'

/** 2 is as 1, with the roles and settings of operations, which an older version would drop. */
const FORMAT_VERSION = 2

const name = z.string().regex(/^[a-z][a-z0-9-]*$/)

const client = z
  .custom<ClientSpec>((value) => z.object({ name: z.string(), flags: z.array(z.string()) }).safeParse(value).success)
  .optional()

const retention = z.object({ state: z.number(), blocks: z.number().optional() }).optional()

const node = z.object({
  name,
  role: z.enum(NODE_KINDS),
  hasLeft: z.boolean(),
  client,
  retention,
  relaysVotes: z.boolean().optional(),
  peers: z.array(name).optional(),
  isBehindGateway: z.boolean().optional(),
  /** Of the snapshot that it began with, which is not kept. */
  prunedBelow: z.number().optional(),
})

/** What the nodes' data does not tell of a chain. */
const chain = z.object({
  /** In the order in which they joined, which decides pinned ports. */
  nodes: z.array(node),
  /** How many of them the network began with. */
  firstNodeCount: z.number(),
  beacon: beaconConfigSchema.optional(),
  defaultClient: client,
  beaconClient: client,
  operations: z
    .object({
      defaultRetention: retention,
      hasSentries: z.boolean().optional(),
      gateway: z.object({ lagBlocksMax: z.number(), timeoutMs: z.number() }).optional(),
    })
    .optional(),
  modules: z.array(z.string()).optional(),
  variables: z.array(z.tuple([z.string(), z.string()])),
  pending: z.array(z.object({ node: name, action: z.enum(['add', 'remove']) })),
})

const state = z.object({
  id: z.string().regex(/^[0-9a-f]{16}$/),
  runtime: z.enum(Object.keys(RUNTIMES)),
  seed: z.number(),
  basePort: z.number().optional(),
  image: z.string().optional(),
  /** From when the devnet has been up. */
  chain: chain.optional(),
})

export type ChainState = z.output<typeof chain>
export type DevnetState = z.output<typeof state>

export function readState(folder: DevnetFolder): DevnetState | undefined {
  const path = fileOf(folder, 'state')
  const text = readIfThere(path)
  if (text === undefined) return undefined
  const json = tryParseJson(text)
  const version = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion
  if (version !== undefined && version > FORMAT_VERSION)
    throw new InputError(`${path} has format ${version}, newer than chainquake ${VERSION} reads (${FORMAT_VERSION})`, {
      details: ['update chainquake to use this devnet'],
    })
  const { data } = state.safeParse(json)
  if (data && version !== undefined && version >= 1) return data
  throw new InputError(`${path} is damaged`, {
    details: [`remove ${folder.path}, which also ends the devnet if it is up`],
  })
}

export function writeState(folder: DevnetFolder, content: DevnetState): void {
  replaceFile(fileOf(folder, 'state'), { formatVersion: FORMAT_VERSION, ...content })
}

export function canResume(state: DevnetState): boolean {
  return whyNotResumable(state) === undefined
}

export function whyNotResumable({ runtime, chain }: DevnetState): string | undefined {
  if (!chain) return 'it has not come up'
  if (!RUNTIMES[runtime]?.isLive) return `the disks of the ${runtime} runtime are in memory`
  if (chain.beaconClient) return "Lodestar's chain goes by the clock"
  const keepsAll = chain.nodes.some(
    ({ hasLeft, retention, prunedBelow }) => !hasLeft && !retention?.blocks && !prunedBelow,
  )
  return keepsAll ? undefined : 'chainquake reads the whole chain when it resumes, and every node prunes its blocks'
}

/** By id, so that a daemon that is still cleaning up cannot remove the data of the next devnet of its name. */
export function storeOf(folder: DevnetFolder, { id }: DevnetState): DataStore {
  return { id, folder: join(folder.path, 'data', id) }
}
