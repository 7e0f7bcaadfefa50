import { spawnSync } from 'node:child_process'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { describeUnless } from '../needs.ts'
import { scratch } from '../scratch.ts'
import { helm, missingHelm, ofKind, render, valuesFor } from './helm.ts'

const SENTRIES =
  '{ validators: 2, sentries: 2, publicNodes: 1, topology: { v0: [s0, s1], v1: [s0] }, nodes: { p0: { history: 64 } } }'
const EVERYTHING = [
  'campaign.enabled=true',
  'campaign.time=1h',
  'devnet.serviceMonitor.enabled=true',
  'devnet.antiAffinity=required',
  'devnet.storage.className=fast',
]

const moduleOf = ({ apiVersion, kind }) =>
  `${kind === 'ServiceMonitor' ? '@kubernetes-models/prometheus-operator' : 'kubernetes-models'}/${apiVersion}/${kind}`

/** The schemas allow unknown fields, so the types that are made from them are asked about those. */
async function flawsIn(manifests) {
  const flaws = []
  for (const manifest of manifests) {
    const Model = (await import(moduleOf(manifest)))[manifest.kind]
    await Promise.resolve()
      .then(() => new Model(manifest).validate())
      .catch(({ message }) => flaws.push(message))
  }
  const typed = manifests.map(
    (each, at) => `export const m${at}: import('${moduleOf(each)}').I${each.kind} = ${JSON.stringify(each)}`,
  )
  const at = scratch({ 'all.mts': typed.join('\n') })
  symlinkSync(join(PACKAGE_ROOT, 'node_modules'), at('node_modules'))
  const flags = ['--noEmit', '--skipLibCheck', '--module', 'nodenext', 'all.mts']
  const { stdout, status } = spawnSync(at('node_modules/.bin/tsc'), flags, { cwd: at(), encoding: 'utf8' })
  return status === 0 ? flaws : [...flaws, stdout]
}

const selects = (selector, { spec }) =>
  Object.entries(selector).every(([key, value]) => spec.template.metadata.labels[key] === value)

describeUnless(missingHelm, 'the chart', () => {
  it.each(['{ validators: 1 }', '{ consensus: pos, followers: 1 }', SENTRIES])(
    'passes lint and the schemas for %s',
    async (network) => {
      expect(helm(['lint', '--strict'], valuesFor(network))).toContain('0 chart(s) failed')
      expect(await flawsIn(render('a', valuesFor(network), ...EVERYTHING))).toEqual([])
    },
  )

  it('would not pass them with a wrong type or a misspelt field', async () => {
    const [set] = ofKind(render('a', valuesFor('{}')), 'StatefulSet')
    expect(`${await flawsIn([{ ...set, spec: { ...set.spec, replicas: 1.5 } }])}`).toContain('replicas')
    expect(`${await flawsIn([{ ...set, spec: { ...set.spec, replica: 1 } }])}`).toContain('replica')
  })

  it.each([
    [1, 1],
    [3, 2],
    [4, 3],
    [6, 4],
    [7, 5],
  ])('keeps, of %i validators, a quorum of %i', (validators, quorum) => {
    const manifests = render(
      'a',
      valuesFor(`{ validators: ${validators}, followers: 1, nodes: { v0: { history: 8 } } }`),
    )
    const [{ spec }] = ofKind(manifests, 'PodDisruptionBudget')
    const covered = ofKind(manifests, 'StatefulSet').filter((set) => selects(spec.selector.matchLabels, set))
    expect([spec.minAvailable, covered.reduce((sum, set) => sum + set.spec.replicas, 0)]).toEqual([quorum, validators])
  })

  it('has keys in its Secret alone', () => {
    const values = valuesFor('{ consensus: pos }')
    const secrets = [...values.matchAll(/(?:key|jwtSecret): '0x(\w+)'/g)].map(([, secret]) => secret)
    expect(secrets).toHaveLength(5)
    for (const manifest of render('a', values))
      for (const secret of secrets) expect(JSON.stringify(manifest).includes(secret)).toBe(manifest.kind === 'Secret')
  })

  it('gives releases their own valid names, and selects only their own pods', () => {
    const releases = ['a', '1.a', `${'x'.repeat(52)}1`, `${'x'.repeat(52)}2`].map((name) =>
      render(name, valuesFor(SENTRIES), ...EVERYTHING),
    )
    const names = releases.flat().map(({ kind, metadata }) => `${kind} ${metadata.name}`)
    expect(new Set(names).size).toBe(names.length)
    for (const name of names) expect(name).toMatch(/ [a-z][a-z0-9-]{0,51}$/)
    for (const own of releases)
      for (const { spec } of own.filter(({ spec }) => spec?.selector ?? spec?.podSelector)) {
        const selector = spec.selector ?? spec.podSelector
        const selected = ofKind(releases.flat(), 'StatefulSet').filter((set) =>
          selects(selector.matchLabels ?? selector, set),
        )
        expect(selected).not.toEqual([])
        expect(own).toEqual(expect.arrayContaining(selected))
      }
  })

  it.each([
    ['campaign.shard=3', /shard/],
    ['campaign.enabled=true,campaign.runs=0', /needs campaign.runs or campaign.time/],
    ['campaign.enabled=true,campaign.runs=2', /more than campaign.runs/],
    ['devnet.antiAffinity=always', /antiAffinity/],
    ['image=a', /nothing to run/],
  ])('refuses %s', (setting, words) => expect(() => render('a', '', setting)).toThrow(words))
})
