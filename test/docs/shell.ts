import { blocksOfKind } from './pages.ts'

const SUBSTITUTION = /\$\(([^()]*)\)/g
const TOKEN = /#.*|&&|\|\|?|;|\d?>>?\s*\S+|(?:'[^']*'|"[^"]*"|[^\s'"|;>])+/g

/** The simple commands of a line as lists of words, those in `$(…)` first. Variables stay as they are written. */
export function commandsIn(line) {
  const commands = [[]]
  for (const [token] of line.replace(SUBSTITUTION, '$OUTPUT').matchAll(TOKEN)) {
    if (/^(&&|\|\|?|;)$/.test(token)) commands.push([])
    else if (!/^(#|\d?>)/.test(token)) commands.at(-1).push(token.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'))
  }
  const inner = [...line.matchAll(SUBSTITUTION)].flatMap(([, text]) => commandsIn(text))
  return [...inner, ...commands.map(fromProgram).filter((words) => words.length > 0)]
}

/** Leaves out `npx`, and variables that are set for the command. */
function fromProgram(words) {
  return /^(npx$|[A-Z_]+=)/.test(words[0] ?? '') ? fromProgram(words.slice(1)) : words
}

/** A block's commands. In a transcript they follow a prompt, and the last of a line has the output `shown` under it. */
export function commandsOf(block) {
  const text = block.text.replaceAll('\\\n', ' ')
  const entries = block.kind === 'transcript' ? text.split(/^\$ /m) : text.split('\n')
  return entries.flatMap((entry) => {
    const [line, ...output] = entry.trimEnd().split('\n')
    return commandsIn(line).map(([program, ...args], index, all) => ({
      block,
      program,
      args,
      title: `${block.place} ${[program, ...args].join(' ')}`,
      shown: index === all.length - 1 && output.length > 0 ? output.join('\n') : undefined,
    }))
  })
}

export const COMMANDS = blocksOfKind('commands', 'transcript').flatMap(commandsOf)

/** Whether a transcript runs this scenario file, and shows that it does not pass. */
export const isShownFailing = (file) =>
  COMMANDS.some(
    ({ args, shown = '' }) =>
      args.includes(file) && !args.includes('--mutant') && /^(✗ fail|\? inconclusive)/m.test(shown),
  )
