import { describe, expect, it } from 'vitest'
import { workplace } from '../workplace.ts'
import { elementsOf, rendered } from './parsers.ts'
import { HOSTILE, hostileRun } from './runs.ts'

const tagsOf = (html) => html.match(/<[^\s>]+/g).filter((tag) => !/^<\/?code$/.test(tag))

async function print(text, format) {
  const { status, stdout, stderr } = await workplace().chainquake('report', hostileRun(text), '--format', format)
  expect([status, stderr]).toEqual([1, ''])
  return stdout
}

describe.each(HOSTILE.map((text) => [JSON.stringify(text), text]))('%s', (_, text) => {
  it.each(['terminal', 'markdown', 'html', 'junit', 'json'])(
    'is no command to a runner or terminal in %s',
    async (format) => {
      const output = await print(text, format)
      expect(output).not.toMatch(/^\s*::|##(vso)?\[/m)
      expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Zl}\p{Bidi_Control}\p{Cs}\uffff]/u)
    },
  )

  it('adds no element to the Markdown, and is code wherever GitHub would link it', async () => {
    const html = rendered(await print(text, 'markdown'))
    expect(tagsOf(html)).toEqual(tagsOf(rendered(await print('plain', 'markdown'))))
    const outsideCode = html.replace(/<code[^>]*>[^<]*<\/code>/g, '')
    expect(outsideCode).not.toMatch(/@|#\d|GH-\d|:smile|example\.com|\$/)
  })

  it('adds no element to the page', async () => {
    expect(tagsOf(await print(text, 'html'))).toEqual(tagsOf(await print('plain', 'html')))
  })

  it('adds no element to the JUnit file, which stays well formed', async () => {
    const tags = async (filling) => elementsOf(await print(filling, 'junit')).map(({ tag }) => tag)
    expect(await tags(text)).toEqual(await tags('plain'))
  })

  it('adds no annotation and no property', async () => {
    const lines = (await print(text, 'annotations')).trimEnd().split(/[\r\n]/)
    expect(lines).toHaveLength(3)
    for (const line of lines) expect(line).toMatch(/^::error (file=[^,:]*,line=\d+,)?title=[^,:]*::(?!.*##\[)/)
  })

  it('comes out of the JSON as it went in', async () => {
    expect(JSON.parse(await print(text, 'json')).scenarios[0].name).toBe(text)
  })
})
