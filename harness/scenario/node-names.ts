import { z } from 'zod'
import { type Complaint, describeValue, sameName, unknownName } from '../../base/wording.ts'
import { LOADS } from '../load/index.ts'
import { clientOf } from '../network/plan-clients.ts'
import { firstNodes } from '../network/plan-nodes.ts'
import { GATEWAY, NODE_GROUPS, NODE_ROLES } from '../network/roles.ts'
import type { Member, SchemaParts } from '../steps/step.ts'
import { Files } from './files.ts'
import type { NetworkConfig } from './scenario.ts'

export const NODES_MAX = 128

const ROLES = Object.keys(NODE_ROLES)
const GROUPS = Object.keys(NODE_GROUPS)
/** A host name that is also a file name on any system, where letter case may not count. */
const SAFE_NAME = /^[a-z](?:[a-z0-9-]{0,30}[a-z0-9])?$/
/** Devices on Windows, the host's own name, and variables that are always set. */
const RESERVED_NAME = /^(con|prn|aux|nul|com\d|lpt\d|localhost|admin|account\d)$/

/** The nodes that exist at a point of a scenario, and schemas that follow that list as it grows. */
export interface NodeNames {
  names: string[]
  /** Twins are left out: each is as its original. */
  members: Map<string, Member>
  parts: SchemaParts
  /** What `newNode` has accepted, so that a step with some other mistake can still introduce its node. */
  offered: string[]
}

export function firstNodeNames(network: NetworkConfig): string[] {
  return firstNodes(network).map(({ name }) => name)
}

export function trackNodeNames(
  network: NetworkConfig,
  { files = new Files(), loads = LOADS }: Partial<Pick<SchemaParts, 'files' | 'loads'>> = {},
): NodeNames {
  const names = firstNodeNames(network)
  const members = new Map(
    names.map((name): [string, Member] => [
      name,
      { isValidator: name.startsWith('v'), client: clientOf(network, name) },
    ]),
  )
  const offered: string[] = []

  function checkKnown(name: string, words: string[]): Complaint | undefined {
    if (names.includes(name) || words.includes(name)) return undefined
    if (GROUPS.includes(name)) return { message: `"${name}" names any number of nodes: expected one node here` }
    if (name.includes(',')) return { message: `unknown node ${describeValue(name)}: a list is written in [brackets]` }
    return unknownName('node', name, [...names, ...words])
  }

  function checkNew(name: string): Complaint | undefined {
    const quoted = describeValue(name)
    if (names.includes(name)) return { message: `there already is a node ${quoted}` }
    if (sameName(name, [...ROLES, ...GROUPS]) || RESERVED_NAME.test(name) || (network.gateway && name === GATEWAY))
      return { message: `${quoted} is a reserved word, and cannot name a node` }
    if (!SAFE_NAME.test(name))
      return {
        message: `${quoted} cannot name a node`,
        hint: 'expected a lower-case letter, then lower-case letters, digits and inner hyphens, up to 32 in all',
      }
    offered.push(name)
    return names.length < NODES_MAX ? undefined : { message: `this node is one more than the limit of ${NODES_MAX}` }
  }

  function oneOrList(words: string[]) {
    const member = nameSchema('the name of a node', (name) => checkKnown(name, words))
    const list = z
      .array(member)
      .min(1)
      .superRefine((members, context) => {
        const index = members.findIndex((name, position) => members.indexOf(name) < position)
        if (index >= 0)
          context.addIssue({ code: 'custom', path: [index], message: `"${members[index]}" is listed twice` })
      })
    return z.union([member.transform((name) => [name]), list])
  }
  const nodes = oneOrList([...ROLES, ...GROUPS])
  const parts = {
    node: nameSchema('the name of a node', (name) => checkKnown(name, ROLES)),
    nodes,
    endpoints: network.gateway ? oneOrList([...ROLES, ...GROUPS, GATEWAY]) : nodes,
    newNode: nameSchema('a name for the new node', checkNew),
    network,
    files,
    loads,
  }
  return { names, members, parts, offered }
}

function nameSchema(expected: string, check: (name: string) => Complaint | undefined) {
  return z.string(`expected ${expected}`).superRefine((name, context) => {
    const complaint = check(name)
    if (complaint) context.addIssue({ code: 'custom', message: complaint.message, params: { hint: complaint.hint } })
  })
}
