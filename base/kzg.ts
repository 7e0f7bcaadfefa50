import { createRequire } from 'node:module'
import type { DasContextJs } from '@crate-crypto/node-eth-kzg'

let context: DasContextJs | undefined

/**
 * The KZG operations. The trusted setup takes seconds to load, so it waits for its first use, and loads
 * synchronously because the simulator cannot order real asynchronous work. Never call the `async…` methods.
 */
export function kzg(): DasContextJs {
  if (!context) {
    const library: typeof import('@crate-crypto/node-eth-kzg') = createRequire(import.meta.url)(
      '@crate-crypto/node-eth-kzg',
    )
    context = library.DasContextJs.create({ usePrecomp: false })
  }
  return context
}
