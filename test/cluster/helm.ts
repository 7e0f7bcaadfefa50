import { execFileSync, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { parseAllDocuments } from 'yaml'
import { CHART, valuesOf } from '../../harness/helm/values.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { scratch } from '../scratch.ts'

export const missingHelm = spawnSync('helm', ['version']).error && 'helm is not on the PATH'

export const valuesFor = (network, image) =>
  valuesOf(parseScenario(`network: ${network}\nsteps: []`, {}).network, image)

/** It is given no cluster to talk to. */
export function helm(args, values = '') {
  const at = scratch({ 'values.yaml': values })
  const env = { PATH: process.env.PATH, HOME: at(), KUBECONFIG: join(at(), 'none') }
  return execFileSync('helm', [...args, CHART, '--values', at('values.yaml')], { env, encoding: 'utf8', stdio: 'pipe' })
}

export function render(release, values, ...settings) {
  const text = helm(['template', release, ...settings.flatMap((setting) => ['--set', setting])], values)
  return parseAllDocuments(text, { version: '1.1' }).flatMap((document) => document.toJS() ?? [])
}

export const ofKind = (manifests, kind) => manifests.filter((manifest) => manifest.kind === kind)
