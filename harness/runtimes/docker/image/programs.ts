/** What the image runs, from the package's root. The build makes each a bundle. */
export const PROGRAMS = {
  client: 'dist/nodes/client/host/main.js',
  lab: 'dist/nodes/lab/main.js',
  proxy: 'dist/harness/runtimes/docker/proxy/main.js',
  agent: 'dist/harness/runtimes/swarm/agent/main.js',
}

/** Those with native addons, and one that is loaded by `createRequire`. */
export const UNBUNDLED_PACKAGES = ['@crate-crypto/node-eth-kzg', 'lmdb', 'secp256k1', 'sorted-btree']

/** The licences of the packages in the bundles. */
export const BUNDLE_NOTICES = 'dist/bundle/LICENSES.txt'
