import { Command, Option } from 'commander'
import {
  DEFAULT_PORTS,
  digest,
  growingList,
  ipAddress,
  LOG_LEVELS,
  LOOPBACK,
  list,
  listenAddress,
  milliseconds,
  type NodeFlags,
  path,
  port,
  windowOfBlocks,
} from './flags.ts'
import { runProgram } from './run-program.ts'
import type { StartClient } from './start-node.ts'

const NODE_EXAMPLE = `
Example:
  chainquake node --chain genesis.json --datadir data --validator-key node.key`

function listOption(flags: string, description: string, fallback: string): Option {
  return new Option(flags, description).argParser(list).default(list(fallback), fallback)
}

/** The command takes the process over, and ends it. `start` replaces the client that it runs. */
export function nodeCommand(start?: StartClient): Command {
  const { p2p, http, ws, authrpc } = DEFAULT_PORTS
  return new Command('node')
    .description('run one client, alone')
    .requiredOption('--chain <file>', 'the genesis file of a QBFT or proof-of-stake chain', path)
    .option('--datadir <folder>', 'where the chain is kept', path, '.chainquake/node')
    .option('--validator-key <file>', 'sign QBFT blocks with this key, which is then the p2p key too', path)
    .optionsGroup('History:')
    .option(
      '--history.state <blocks>',
      'keep the state of only so many blocks (default: as --history.blocks)',
      windowOfBlocks,
    )
    .option('--history.blocks <blocks>', 'keep the bodies and receipts of only so many (default: all)', windowOfBlocks)
    .option('--from-snapshot <folder>', 'restore this snapshot, if the data folder holds no chain yet', path)
    .option('--snapshot-digest <hash>', 'the digest that it must have', digest)
    .option('--from-archive <path or URL>', 'import these ERA1 or Ere archives first, once', path)
    .optionsGroup('Peers:')
    .option('--p2p-secret-key <file>', 'the key that peers know it by (default: nodekey in the data folder)', path)
    .option('--addr <ip>', 'the address to accept peers on', ipAddress, LOOPBACK)
    .option('--port <port>', 'the port to accept peers on', port, p2p)
    .option('--trusted-peers <enodes>', 'enode URLs to stay connected to, separated by commas', growingList)
    .option(
      '--relay-votes',
      'QBFT behind sentries: a validator sends its votes to every peer, and a follower passes them on',
    )
    .optionsGroup('JSON-RPC:')
    .option(
      '--public',
      'serve only eth, net, web3 and rpc, hide pending transactions, and send them to trusted peers only',
    )
    .option('--http', 'changes nothing: HTTP is always on')
    .option('--http.addr <ip>', 'the address to serve HTTP on', ipAddress, LOOPBACK)
    .option('--http.port <port>', 'the port to serve HTTP on', port, http)
    .option('--http.api <namespaces>', 'also: debug, txpool, test (default: eth,net,web3, and qbft if QBFT)', list)
    .addOption(listOption('--http.vhosts <hosts>', 'host names that requests may use, or *', 'localhost'))
    .option('--http.corsdomain <origins>', 'origins that browsers may call from, or *', list)
    .option('--ws', 'serve WebSocket too: on the HTTP port, unless a --ws.* flag is given')
    .option('--ws.addr <ip>', `the address of a WebSocket server of its own (default: ${LOOPBACK})`, ipAddress)
    .option('--ws.port <port>', `its port (default: ${ws})`, port)
    .option('--ws.api <namespaces>', 'its namespaces (default: those of HTTP)', list)
    .optionsGroup('Behind a JWT (the Engine API under proof of stake; under QBFT eth, if any of these is given):')
    .option('--authrpc.addr <ip>', `the address of the authenticated port (default: ${LOOPBACK})`, ipAddress)
    .option('--authrpc.port <port>', `the port (default: ${authrpc})`, port)
    .option('--authrpc.jwtsecret <file>', 'its secret (default: jwt.hex in the data folder)', path)
    .option('--authrpc.api <namespaces>', 'further namespaces to serve there', list)
    .optionsGroup('Watching and testing:')
    .option('--metrics <[addr:]port>', 'serve Prometheus metrics, /health and /ready', listenAddress)
    .addOption(new Option('--log.level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info'))
    .addOption(new Option('--log.format <format>', 'of the log on stderr').choices(['text', 'json']).default('text'))
    .option('--events', 'write heads, rounds, votes and pool changes to stdout, as JSON lines')
    .option('--clock-skew <ms>', 'run the wall clock this far ahead; behind if negative', milliseconds, 0)
    .addHelpText('after', NODE_EXAMPLE)
    .action((flags: NodeFlags) =>
      runProgram(flags, async (surroundings) => {
        const { startNode } = await import('./start-node.ts')
        await startNode(flags, surroundings, start)
      }),
    )
}
