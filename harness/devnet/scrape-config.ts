import { basename, join } from 'node:path'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { GATEWAY } from '../network/roles.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import { readIfThere, replaceFile } from './disk.ts'
import { type DevnetFolder, fileOf } from './folder.ts'

/**
 * Opens every port that is still closed, and writes a Prometheus config for them. Its targets stand in a file of their
 * own, which Prometheus reads again when a node joins or leaves. JSON is YAML too.
 */
export async function writeScrapeConfig(network: OpenNetwork, folder: DevnetFolder): Promise<void> {
  const { nodes, gateway } = network.net
  const subjects = [
    ...nodes.names(({ status }) => status !== 'left').map((node) => ({ node, role: nodes.get(node).plan.role })),
    ...(gateway ? [{ node: GATEWAY, role: GATEWAY }] : []),
  ]
  const groups = await Promise.all(
    subjects.map(async (labels) => {
      const { metricsUrl } = await network.endpoints(labels.node)
      return metricsUrl
        ? [{ targets: [new URL(metricsUrl).host], labels: { instance: labels.node, role: labels.role } }]
        : []
    }),
  )
  const files = {
    targets: groups.flat(),
    prometheus: {
      global: { scrape_interval: '2s', evaluation_interval: '2s' },
      rule_files: [join(PACKAGE_ROOT, 'monitoring', 'alerts.yml')],
      scrape_configs: [
        { job_name: `chainquake-${folder.name}`, file_sd_configs: [{ files: [basename(fileOf(folder, 'targets'))] }] },
      ],
    },
  }
  for (const file of ['targets', 'prometheus'] as const) {
    const path = fileOf(folder, file)
    if (readIfThere(path)?.trim() !== JSON.stringify(files[file], null, 2)) replaceFile(path, files[file])
  }
}
