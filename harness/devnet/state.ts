import { join } from 'node:path'
import { z } from 'zod'
import { beaconConfigSchema } from '../../base/beacon-json.ts'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { DataStore } from '../runtimes/runtime.ts'
import { type DevnetFolder, fileOf, readIfThere, replaceFile } from './folder.ts'

const FORMAT_VERSION = 1

const name = z.string().regex(/^[a-z][a-z0-9-]*$/)

const client = z
  .custom<ClientSpec>((value) => z.object({ name: z.string(), flags: z.array(z.string()) }).safeParse(value).success)
  .optional()

/** What the nodes' data does not tell of a chain. */
const chain = z.object({
  /** In the order in which they joined, which decides pinned ports. */
  nodes: z.array(z.object({ name, role: z.enum(['validator', 'follower']), hasLeft: z.boolean(), client })),
  /** How many of them the network began with. */
  firstNodeCount: z.number(),
  beacon: beaconConfigSchema.optional(),
  defaultClient: client,
  beaconClient: client,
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
  const json = parseJson(text)
  const version = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion
  if (version !== undefined && version > FORMAT_VERSION)
    throw new InputError(`${path} has format ${version}, newer than chainquake ${VERSION} reads (${FORMAT_VERSION})`, {
      details: ['update chainquake to use this devnet'],
    })
  const { data } = state.safeParse(json)
  if (data && version === FORMAT_VERSION) return data
  throw new InputError(`${path} is damaged`, {
    details: [`remove ${folder.path}, which also ends the devnet if it is up`],
  })
}

export function writeState(folder: DevnetFolder, content: DevnetState): void {
  replaceFile(fileOf(folder, 'state'), { formatVersion: FORMAT_VERSION, ...content })
}

/** Simulated disks end with the daemon, and Lodestar's chain goes by the clock. */
export function canResume({ runtime, chain }: DevnetState): boolean {
  return chain !== undefined && !chain.beaconClient && RUNTIMES[runtime]?.isLive === true
}

/** By id, so that a daemon that is still cleaning up cannot remove the data of the next devnet of its name. */
export function storeOf(folder: DevnetFolder, { id }: DevnetState): DataStore {
  return { id, folder: join(folder.path, 'data', id) }
}

/** Undefined for what is no JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
