import type { NodeClient } from 'chainquake'
import { type Address, type Hash, parseAbiItem } from 'viem'

const event = parseAbiItem('event Transfer(address indexed from, address indexed to, uint256 value)')

interface Indexed {
  hash: Hash
  transfers: { from: Address; to: Address; value: bigint }[]
}

/** Keeps a token's balances from its logs. It is wrong: it takes a block that it has read to be there for good. */
export class Indexer {
  protected readonly client: NodeClient
  readonly #token: Address
  /** By number. */
  protected readonly blocks: Indexed[] = []

  constructor(client: NodeClient, token: Address) {
    this.client = client
    this.#token = token
  }

  async catchUp(): Promise<void> {
    for (const head = await this.client.getBlockNumber(); this.blocks.length <= head; ) {
      const { hash } = await this.client.getBlock({ blockNumber: BigInt(this.blocks.length) })
      const logs = await this.client.getLogs({ address: this.#token, event, blockHash: hash, strict: true })
      this.blocks.push({ hash, transfers: logs.map(({ args }) => args) })
    }
  }

  balanceOf(owner: Address): bigint {
    return this.blocks
      .flatMap(({ transfers }) => transfers)
      .reduce((sum, { from, to, value }) => sum + (to === owner ? value : 0n) - (from === owner ? value : 0n), 0n)
  }
}

/** The same, but it first forgets the blocks that have left the chain. */
export class MendedIndexer extends Indexer {
  override async catchUp(): Promise<void> {
    this.blocks.splice(Number(await this.client.getBlockNumber()) + 1)
    for (let last = this.blocks.at(-1); last; last = this.blocks.at(-1)) {
      const { hash } = await this.client.getBlock({ blockNumber: BigInt(this.blocks.length - 1) })
      if (hash === last.hash) break
      this.blocks.pop()
    }
    await super.catchUp()
  }
}
