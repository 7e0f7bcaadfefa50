import { isDeepStrictEqual } from 'node:util'
import type { Answered, Exchange, Question, Subject } from '../../history/served-facts.ts'
import { CALLS } from './answers.ts'
import { type Life, RefusalError } from './life.ts'
import { questionsAbout, type Span } from './questions.ts'

const ATTEMPTS_MAX = 5
const BETWEEN_ASKINGS_MS = 5
const CALLS_AT_ONCE = 8

/** Records a reading, and another while they race. False if there was none that did not. */
export async function readSpans(life: Life, spans: readonly Span[], isLast?: true): Promise<boolean> {
  for (let attempt = 0; attempt < ATTEMPTS_MAX; attempt++) {
    const reading = await life.attempt(() =>
      life.withHeads(async (head) => {
        const exchanges = []
        for (const group of questionsAbout(life.net.history, spans, head)) exchanges.push(await askTwice(life, group))
        return exchanges.flat()
      }),
    )
    if (!reading) return false
    life.record({ type: 'served', node: life.node, heads: reading.heads, exchanges: reading.result, isLast })
    if (!(await life.hasRaced(reading.heads))) return true
  }
  return false
}

/** A client may move its indexes a moment before its head, and then no look at the head shows the race. */
async function askTwice(life: Life, questions: Question[]): Promise<Exchange[]> {
  const first = await askAll(life, questions)
  await life.net.sleep(BETWEEN_ASKINGS_MS)
  const second = await askAll(life, questions)
  return first.filter((exchange, index) => isDeepStrictEqual(exchange, second[index]))
}

async function askAll(life: Life, questions: Question[]): Promise<Exchange[]> {
  const exchanges: Exchange[] = []
  for (let start = 0; start < questions.length; start += CALLS_AT_ONCE) {
    const asking = questions.slice(start, start + CALLS_AT_ONCE).map((question) =>
      ask(life, question).catch((error) => {
        if (!(error instanceof RefusalError)) throw error
        return { ...question, refusal: { code: error.code, message: error.message } }
      }),
    )
    exchanges.push(...(await Promise.all(asking)))
  }
  return exchanges
}

async function ask<Of extends Subject>(life: Life, question: Question<Of>): Promise<Answered<Of>> {
  const { method, params, form } = CALLS[question.subject]
  return { ...question, result: await life.ask(form, method, ...params(question)) }
}
