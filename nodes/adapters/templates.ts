import type { NodeSetup } from './adapter.ts'
import { FILES, inConfig } from './config-files.ts'

const PLACEHOLDER = /\{\{\s*([^{}]*?)\s*\}\}/g

export const PLACEHOLDERS: Record<string, (setup: NodeSetup) => string | number | bigint> = {
  dataDir: ({ site }) => site.dataDir,
  configDir: ({ site }) => site.configDir,
  genesisFile: ({ site }) => inConfig(site, FILES.genesis),
  keyFile: ({ site }) => inConfig(site, FILES.key),
  jwtFile: ({ site }) => inConfig(site, FILES.jwtSecret),
  address: ({ site }) => site.bindAddress,
  httpPort: ({ site }) => site.ports.http,
  p2pPort: ({ site }) => site.ports.p2p,
  authPort: ({ site }) => site.ports.authrpc,
  peers: ({ peers }) => peers.join(','),
  peersJson: ({ peers }) => JSON.stringify(peers),
  chainId: ({ genesis }) => genesis.chainId,
  gasLimit: ({ genesis }) => genesis.header.gasLimit,
  fork: ({ genesis }) => genesis.forks.at(-1)?.fork ?? 'frontier',
  blockSeconds: ({ slotMs }) => (slotMs === undefined ? '' : slotMs / 1000),
}

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(PLACEHOLDER)].map(([, name = '']) => name)
}

export function filled(template: string, setup: NodeSetup): string {
  return template.replace(PLACEHOLDER, (whole, name: string) => `${PLACEHOLDERS[name]?.(setup) ?? whole}`)
}

/** Left out with its word, such a placeholder would leave the flag before it with the next as its value. */
export function isBareAndMayBeVoid(template: string): boolean {
  return /^\{\{\s*(peers|blockSeconds)\s*\}\}$/.test(template)
}

/** One with a placeholder that stands for nothing, as `--peers={{peers}}` on a node alone, is left out. */
export function filledArguments(templates: readonly string[], setup: NodeSetup): string[] {
  const isVoid = (template: string) => placeholdersIn(template).some((name) => PLACEHOLDERS[name]?.(setup) === '')
  return templates.filter((template) => !isVoid(template)).map((template) => filled(template, setup))
}

/** A scenario's flag takes the place of an argument `--name=…` of the same name, which some clients refuse twice. */
export function withFlags(args: readonly string[], flags: readonly string[], setup: NodeSetup): string[] {
  const nameOf = (word: string) => word.split('=')[0]
  const isReplaced = (word: string) => /^--.*=/.test(word) && flags.some((flag) => nameOf(flag) === nameOf(word))
  return [...args.filter((word) => !isReplaced(word)), ...filledArguments(flags, setup)]
}
