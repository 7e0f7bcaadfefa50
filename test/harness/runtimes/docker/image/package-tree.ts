export const CLIENT = 'dist/nodes/client/host/main.js'
export const LAB = 'dist/nodes/lab/main.js'
export const PROXY = 'dist/harness/runtimes/docker/proxy/main.js'
export const AGENT = 'dist/harness/runtimes/swarm/agent/main.js'

/** The files of a package in `folder`, for `scratch`. */
export function packageIn(folder, manifest = {}, files = { 'index.js': '' }) {
  const all = { 'package.json': JSON.stringify(manifest), ...files }
  return Object.fromEntries(Object.entries(all).map(([name, content]) => [`${folder}/${name}`, content]))
}

/** A small stand-in for chainquake itself. */
export function chainquakeIn(folder, dependencies, files = {}) {
  const manifest = { dependencies: Object.fromEntries(dependencies.map((name) => [name, '1'])) }
  return packageIn(folder, manifest, {
    'nodes/Dockerfile': '',
    [CLIENT]: '',
    [LAB]: '',
    [PROXY]: '',
    [AGENT]: '',
    ...files,
  })
}
