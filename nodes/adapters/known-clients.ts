import { ABILITIES, type Ability, type ClientFacts, type ClientSpec, type Description } from './client-spec.ts'

export const OWN_CLIENT = 'chainquake'

interface KnownClient extends Description {
  /** Its name on the PATH. */
  binary: string
  image: string
  consensus: readonly ('qbft' | 'pos')[]
  /** It is a whole network, with no peers and no beacon node, and can do only these steps. */
  alone?: { steps: readonly string[] }
  unserved?: ClientFacts['unserved']
  /** Those of `args` that differ on a public node. */
  publicFlags?: string[]
}

/** Those that only watch a network or send to it. */
export const PASSIVE_STEPS = ['wait', 'expect', 'load', 'stopLoad', 'send', 'deploy', 'rpc', 'repeat', 'parallel']

const words = (text: string) => text.trim().split(/\s+/)

// Each turns off discovery, boot nodes and NAT probing, and listens only where its node does.
export const KNOWN_CLIENTS: Record<string, KnownClient> = {
  geth: {
    binary: 'geth',
    image: 'ethereum/client-go',
    consensus: ['pos'],
    // The hash scheme keeps the state of abandoned blocks, which their witnesses need.
    init: words('--datadir={{dataDir}} --state.scheme=hash init {{genesisFile}}'),
    args: words(`
      --config={{configDir}}/geth.toml --datadir={{dataDir}} --datadir.minfreedisk=0 --networkid={{chainId}}
      --syncmode=full --gcmode=archive --state.scheme=hash --history.transactions=0 --cache=128
      --nodekey={{keyFile}} --nodiscover --nat=none --ipcdisable
      --http --http.addr={{address}} --http.port={{httpPort}} --http.api=eth,net,web3,debug,txpool --http.vhosts=localhost
      --ws --ws.addr={{address}} --ws.port={{httpPort}} --ws.api=eth,net,web3,debug,txpool
      --authrpc.addr={{address}} --authrpc.port={{authPort}} --authrpc.jwtsecret={{jwtFile}} --authrpc.vhosts=*
      --miner.gaslimit={{gasLimit}} --miner.gasprice=1 --rpc.txfeecap=0 --rpc.allow-unprotected-txs`),
    publicFlags: ['--http.api=eth,net,web3', '--ws.api=eth,net,web3'],
    // `--port` would listen on every interface.
    files: {
      'geth.toml':
        '[Node.P2P]\nListenAddr = "{{address}}:{{p2pPort}}"\nBootstrapNodes = []\nBootstrapNodesV5 = []\nStaticNodes = {{peersJson}}\n',
    },
  },

  besu: {
    binary: 'besu',
    image: 'hyperledger/besu',
    consensus: ['qbft', 'pos'],
    args: words(`
      --genesis-file={{genesisFile}} --data-path={{dataDir}} --node-private-key-file={{keyFile}} --profile=ENTERPRISE
      --static-nodes-file={{configDir}}/static-nodes.json --discovery-enabled=false --nat-method=NONE --sync-min-peers=1
      --Xdns-enabled=true --Xdns-update-enabled=true
      --p2p-interface={{address}} --p2p-port={{p2pPort}} --min-gas-price=0 --target-gas-limit={{gasLimit}}
      --rpc-http-enabled --rpc-http-host={{address}} --rpc-http-port={{httpPort}} --rpc-http-api=ETH,NET,WEB3,QBFT,DEBUG,TXPOOL
      --host-allowlist=localhost,127.0.0.1 --engine-host-allowlist=* --engine-rpc-port={{authPort}} --engine-jwt-secret={{jwtFile}}`),
    publicFlags: ['--rpc-http-api=ETH,NET,WEB3'],
    files: { 'static-nodes.json': '{{peersJson}}' },
  },

  reth: {
    binary: 'reth',
    image: 'ghcr.io/paradigmxyz/reth',
    consensus: ['pos'],
    args: words(`
      node --chain={{genesisFile}} --datadir={{dataDir}} --log.file.directory={{dataDir}}/logs --color=never --ipcdisable
      --p2p-secret-key={{keyFile}} --addr={{address}} --port={{p2pPort}} --trusted-peers={{peers}} --disable-discovery --nat=none
      --http --http.addr={{address}} --http.port={{httpPort}} --http.api=eth,net,web3,debug,txpool --builder.gaslimit={{gasLimit}}
      --authrpc.addr={{address}} --authrpc.port={{authPort}} --authrpc.jwtsecret={{jwtFile}}`),
    publicFlags: ['--http.api=eth,net,web3'],
  },

  anvil: {
    binary: 'anvil',
    image: 'ghcr.io/foundry-rs/foundry',
    entrypoint: ['anvil'],
    consensus: ['pos'],
    alone: { steps: [...PASSIVE_STEPS, 'pause', 'resume'] },
    args: words(`
      --init={{genesisFile}} --hardfork={{fork}} --chain-id={{chainId}} --gas-limit={{gasLimit}} --block-time={{blockSeconds}}
      --slots-in-an-epoch=2 --host={{address}} --port={{httpPort}} --no-cors --color=never --quiet
      --accounts=0 --disable-default-create2-deployer --cache-path={{dataDir}}`),
    unserved: {
      'state-root': "anvil's genesis header has no state root, and its blocks break the rules on base fee and time",
    },
  },
}

export function knownClientOf({ name, description }: ClientSpec): KnownClient | undefined {
  return !description && Object.hasOwn(KNOWN_CLIENTS, name) ? KNOWN_CLIENTS[name] : undefined
}

/** Chainquake's own client as it is: no other build, no flags, and no other client that is described under its name. */
export function isPlainOwnClient({ name, command, image, flags, description }: ClientSpec): boolean {
  return name === OWN_CLIENT && !command && !image && flags.length === 0 && !description
}

/** Undefined for chainquake's own client, which lacks nothing. */
export function factsOf(client: ClientSpec | undefined): ClientFacts | undefined {
  const known = client && knownClientOf(client)
  const description = known ?? client?.description
  if (!client || !description) return undefined
  const lacks = (Object.keys(ABILITIES) as Ability[]).filter((ability) => !description.can?.includes(ability))
  return { name: client.name, lacks, unserved: known?.unserved }
}

export function lacks(client: ClientSpec | undefined, ability: Ability): boolean {
  return factsOf(client)?.lacks.includes(ability) ?? false
}
