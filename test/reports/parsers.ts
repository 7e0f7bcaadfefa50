import { micromark } from 'micromark'
import { gfm, gfmHtml } from 'micromark-extension-gfm'
import { SaxesParser } from 'saxes'

/** GitHub's Markdown, with nothing filtered out. */
export const rendered = (markdown) =>
  micromark(markdown, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] })

/** Every element in order, with its attributes and text. Throws unless the XML is well formed. */
export function elementsOf(xml) {
  const [elements, open] = [[], []]
  const parser = new SaxesParser()
  parser.on('opentag', ({ name, attributes }) => {
    open.push({ tag: name, ...attributes, text: '', parent: open.at(-1) })
    elements.push(open.at(-1))
  })
  parser.on('text', (text) => {
    if (open.length > 0) open.at(-1).text += text
  })
  parser.on('closetag', () => open.pop())
  parser.write(xml).close()
  return elements
}
